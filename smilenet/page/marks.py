"""The events on the page's time axes: one mark for all that changed in a slot."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from wire.messages.changes import (
    Change,
    NewAllowed,
    NewLaw,
    NewOutside,
    RadioChange,
    cells_of,
    in_words,
)
from wire.names import channel_label, channel_text, listing

_MOST_MARKS, _MOST_SENTENCES = 2000, 6
_WORDS = {
    "add_edge": "edge",
    "remove_edge": "no edge",
    "tx_dbm": "power",
    "move_station": "move",
    "cut_one_way": "cut",
    "allowed": "channels of",
}


def marks(
    changes: Sequence[Change], names: Sequence[str], channels: Sequence[str] | None
) -> list[dict[str, Any]]:
    found = []
    for slot, group in groupby(changes, lambda change: change.slot):
        batch = [*group]
        # A radio's new edges and rates follow from its own changes, and go unsaid but for a jam.
        if causes := [change for change in batch if isinstance(change, RadioChange)]:
            jams = [change for change in batch if isinstance(change, NewLaw) and not change.mean]
            batch = [*jams, *causes] if isinstance(causes[0], NewOutside) else [*causes]
        sentences = [*_sentences(batch, names, channels)]
        if (more := len(sentences) - _MOST_SENTENCES) > 0:
            sentences[_MOST_SENTENCES:] = [f"and {more:,} more"]
        found.append(
            {"slot": slot, "label": _label(batch, names, channels), "text": "; ".join(sentences)}
        )
    return found[-_MOST_MARKS:]


def _label(batch: list[Change], names: Sequence[str], channels: Sequence[str] | None) -> str:
    first = batch[0]
    if isinstance(first, NewLaw):
        laws = [change for change in batch if isinstance(change, NewLaw)]
        word = "rates" if any(law.mean for law in laws) else "jam"
        labels = [channel_label(c, channels) for c in sorted({law.channel for law in laws})]
        return f"{word} ch {listing([label.removeprefix('Wi-Fi ') for label in labels], 2)}"
    if any(isinstance(change, NewAllowed) and change.is_radar for change in batch):
        return "radar"
    alike = (change for change in batch if change.kind == first.kind)
    cells = ["-".join(names[cell] for cell in cells_of(change)) for change in alike]
    return f"{_WORDS.get(first.kind, first.kind)} {listing(cells, 2)}".strip()


def _sentences(
    batch: list[Change], names: Sequence[str], channels: Sequence[str] | None
) -> Iterator[str]:
    rates = defaultdict[int, list[NewLaw]](list)
    for change in batch:
        if isinstance(change, NewLaw):
            rates[change.channel].append(change)
        else:
            yield in_words(change, names, channels)
    for channel, changes in rates.items():
        cells = listing([names[change.cell] for change in changes], 4)
        if not any(change.mean for change in changes):
            yield f"{channel_text(channel, channels)} was jammed for cell {cells}"
        elif len(changes) > 1:
            yield f"{channel_text(channel, channels)} got new rates for cell {cells}"
        else:
            yield in_words(changes[0], names, channels)
