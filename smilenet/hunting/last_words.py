"""What the cells of a finding last heard and said before it went wrong, from its run's logs."""

import json
from collections import deque
from collections.abc import Iterator, Sequence

from smilenet.reading.folder import Run
from smilenet.reading.lines import Line
from smilenet.reading.logs import lines_of, merged
from wire.log.journal import sentence
from wire.names import counted, listing

_MOST_CELLS, _MOST_LINES, _LONGEST_BODY = 4, 8, 160
_MOVES = ("commit", "radio_channel")


def last_words(run: Run, cells: Sequence[str], slot: int, of_moves: bool) -> Iterator[str]:
    """Up to `slot`. Where the fault is one `of_moves`, only up to each cell's last move by then."""
    told = {cell: _before(run, cell, slot, of_moves) for cell in cells[:_MOST_CELLS]}
    ids = {line["id"] for _, lines in told.values() for line in lines if "id" in line}
    sent_at, lost = dict[str, int](), dict[str, list[str]]()
    for line in merged(run) if ids else ():
        if line["slot"] > slot:
            break
        if line["event"] == "send" and line["id"] in ids:
            sent_at[line["id"]] = line["slot"]
        elif line["event"] == "drop" and line["id"] in ids:
            lost.setdefault(line["id"], []).append(line["to"])
    if not any(lines for _, lines in told.values()):
        return
    for cell, (move, lines) in told.items():
        when = f"slot {slot:,}"
        if move:
            when = f"it {sentence(move, run.channel_names)} at slot {move['slot']:,}"
        if not any(line["event"] == "receive" for line in lines):
            yield f"Cell {cell} has heard no message before {when}{':' if lines else '.'}"
        else:
            yield f"Cell {cell}, just before {when}:"
        for line in lines:
            yield f"  At slot {line['slot']:,} it {_told(line, sent_at, lost)}."


def _before(run: Run, cell: str, slot: int, of_moves: bool) -> tuple[Line | None, list[Line]]:
    """The move, if any, and the last lines before it, among which is the last receipt."""
    recent, receipt = deque[Line](maxlen=_MOST_LINES), None
    at_move: tuple[Line, list[Line]] | None = None

    def so_far() -> list[Line]:
        return [receipt, *recent] if receipt and receipt not in recent else [*recent]

    for line in lines_of(run, cell):
        if line["slot"] > slot:
            break
        kind = line["event"]
        if kind == "start":
            recent.clear()
            receipt = at_move = None
        elif kind in ("send", "receive", "neighbors"):
            recent.append(line)
            receipt = line if kind == "receive" else receipt
        elif (
            kind in _MOVES
            and of_moves
            and (not at_move or at_move[0]["channel"] != line["channel"])
        ):
            at_move = line, so_far()
    return at_move or (None, so_far())


def _told(line: Line, sent_at: dict[str, int], lost: dict[str, list[str]]) -> str:
    if line["event"] == "neighbors":
        return f"is told that its neighbors are {listing(line['neighbors']) or 'none'}"
    body = json.dumps(line["body"], ensure_ascii=False)
    if len(body) > _LONGEST_BODY:
        body = f"{body[:_LONGEST_BODY]}..."
    if line["event"] == "send":
        fate = (
            f", which never reaches cell {listing(lost[line['id']])}" if line["id"] in lost else ""
        )
        return f"sends {body} to {'cell ' + listing(line['to']) if line['to'] else 'nobody'}{fate}"
    sent = sent_at.get(line["id"], line["slot"])
    delay = counted(line["slot"] - sent, "slot")
    return f"hears {body} from cell {line['sender']}, sent {delay} earlier, at slot {sent:,}"
