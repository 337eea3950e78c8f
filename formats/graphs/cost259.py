"""COST 259, the format of the GSM frequency assignment benchmarks."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from formats import limits
from formats.findings import FileReading, Findings
from formats.graph import Graph, Link, Node, Position, check_size, link_nodes
from formats.numbers import to_number
from formats.options import GraphOptions


class _Statement(NamedTuple):
    """`words;` or `words { entries }`."""

    place: str
    words: list[str]
    entries: list["_Statement"]


def recognizes(text: str) -> bool:
    return re.search(r"(?m)^[ \t]*(FORMAT|GENERAL_INFORMATION|CELLS)\s*\{", text) is not None


def read(text: str, label: str, options: GraphOptions, findings: Findings) -> Graph:
    sections = {
        " ".join(entry.words).upper(): entry.entries for entry in _parse(text, label, findings)
    }
    if "CELLS" not in sections:
        findings.fail_at(label, "the section CELLS is missing")
    nodes, by_site = [], defaultdict(list)
    for cell in sections["CELLS"]:
        if len(cell.words) != 1 or not cell.entries:
            findings.fail_at(cell.place, "expected a cell such as `7 { SITE; SECTOR; DEMAND; }`")
        nodes.append(Node(cell.place, cell.words[0], _location(cell, findings)))
        by_site[" ".join(cell.entries[0].words)].append(cell.words[0])
    check_size(len(nodes), sum(len(s) ** 2 / 2 for s in by_site.values()), label, findings)
    links = [Link(label, *pair) for cells in by_site.values() for pair in combinations(cells, 2)]
    handover_separates = not any(
        entry.words[0].upper() == "HANDOVER_SEPARATION" and set(entry.words[1:]) == {"0"}
        for entry in sections.get("GENERAL_INFORMATION", ())
    )
    for relation in sections.get("CELL_RELATIONS", ()):
        if len(relation.words) != 2:
            findings.fail_at(relation.place, "expected a relation such as `1 2 { S 1; }`")
        values = {
            entry.words[0].upper(): _numbers(entry, 1, findings)[0]
            for entry in relation.entries
            if entry.words[0].upper() in ("S", "H", "DA")
        }
        # A handover demands a separation, unless the relation states one of its own.
        separation = values.get("S", values.get("H", 0) * handover_separates)
        if separation > 0 or values.get("DA", -math.inf) > (options.threshold or 0.0):
            links.append(Link(relation.place, *relation.words))
    findings.note(FileReading(label, "cost259"))
    return link_nodes(nodes, links, False, label, findings)


def _location(cell: _Statement, findings: Findings) -> Position | None:
    for entry in cell.entries[1:]:
        if entry.words[0].upper() == "LOC":
            x, y = _numbers(entry, 2, findings)
            return x, y
    return None


def _numbers(entry: _Statement, count: int, findings: Findings) -> list[float]:
    try:
        return [to_number(word) for word in [*entry.words, None, None][1 : count + 1]]
    except ValueError as error:
        findings.fail_at(entry.place, f"{entry.words[0]}: {error}")


def _parse(text: str, label: str, findings: Findings) -> list[_Statement]:
    open_blocks = [_Statement(label, [], [])]
    words: list[str] = []
    for line, token in _tokens(text):
        if token not in ("{", "}", ";"):
            words.append(token)
            continue
        entry, words = _Statement(f"{label}:{line}", words, []), []
        if entry.words:
            open_blocks[-1].entries.append(entry)
        if token == "{":
            open_blocks.append(entry)
        elif token == "}":
            open_blocks.pop()
        if not 0 < len(open_blocks) <= limits.NESTING:
            findings.fail_at(entry.place, "the braces do not match")
    if len(open_blocks) > 1:
        findings.fail_at(open_blocks[-1].place, "this { is never closed; is the file cut short?")
    return open_blocks[0].entries


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    line = 1
    for token in re.findall(r"\n|#.*|\|[^|]*\||[{};]|[^\s{};#(),|]+", text):
        if token[0] not in "\n#":
            yield line, token
        line += token.count("\n")
