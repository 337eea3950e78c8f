"""The events on the page's time axes: one mark for all that changed in a slot."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from wire.messages.setup import Change
from wire.names import channel_label, channel_text, listing

_MOST_MARKS, _MOST_SENTENCES = 2000, 6
# A radio's edges and rates follow from these.
_CAUSES = ("move", "move_station", "tx_dbm", "outside")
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
        if causes := [change for change in batch if change.action in _CAUSES]:
            is_outside = causes[0].action == "outside"
            batch = [c for c in batch if is_outside and c.channel and not c.mean] + causes
        sentences = [*_sentences(batch, names, channels)]
        if (more := len(sentences) - _MOST_SENTENCES) > 0:
            sentences[_MOST_SENTENCES:] = [f"and {more:,} more"]
        found.append(
            {"slot": slot, "label": _label(batch, names, channels), "text": "; ".join(sentences)}
        )
    return found[-_MOST_MARKS:]


def _label(batch: list[Change], names: Sequence[str], channels: Sequence[str] | None) -> str:
    first = batch[0]
    alike = [change for change in batch if change.action == first.action]
    if first.action == "channel":
        word = "rates" if any(change.mean for change in alike) else "jam"
        labels = [channel_label(c, channels) for c in sorted({change.channel for change in alike})]
        return f"{word} ch {listing([label.removeprefix('Wi-Fi ') for label in labels], 2)}"
    if any(change.is_radar for change in batch):
        return "radar"
    cells = ["-".join(names[cell] for cell in change.cells) for change in alike]
    return f"{_WORDS.get(first.action, first.action)} {listing(cells, 2)}".strip()


def _sentences(
    batch: list[Change], names: Sequence[str], channels: Sequence[str] | None
) -> Iterator[str]:
    rates = defaultdict[int, list[Change]](list)
    for change in batch:
        if change.action == "channel":
            rates[change.channel].append(change)
        else:
            yield change.sentence(names, channels)
    for channel, changes in rates.items():
        cells = listing([names[change.cells[0]] for change in changes], 4)
        if not any(change.mean for change in changes):
            yield f"{channel_text(channel, channels)} was jammed for cell {cells}"
        elif len(changes) > 1:
            yield f"{channel_text(channel, channels)} got new rates for cell {cells}"
        else:
            yield changes[0].sentence(names, channels)
