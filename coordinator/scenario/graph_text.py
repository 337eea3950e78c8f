"""Graphs from the coloring and frequency assignment benchmarks: DIMACS and COST 259."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from coordinator.scenario import limits
from coordinator.scenario.graph import Graph, Link, Node, Position, check_size, link_nodes
from coordinator.scenario.numbers import to_number
from coordinator.scenario.problems import Problems
from coordinator.scenario.spec import Topology


def read_dimacs(text: str, label: str, spec: Topology, problems: Problems) -> Graph:
    cells, promised, links = None, 0, []
    for line, content in enumerate(text.split("\n"), 1):
        place, (kind, *fields) = f"{label}:{line}", content.lower().split() or ["c"]
        numbers = [str(int(field)) for field in fields if re.fullmatch(r"[0-9]{1,18}", field)]
        if kind == "p" and len(numbers) == 2 and cells is None:
            cells, promised = map(int, numbers)
            check_size(cells, 0, place, problems)
        elif kind in ("e", "a") and len(numbers) >= 2 and all(map(str.isdigit, fields[:2])):
            links.append(Link(place, *numbers[:2]))
        elif kind[0] not in "c#%" and kind not in ("n", "f", "d", "v", "x"):
            problems.add_at(place, f"expected `e CELL CELL` or one `p` line, got {content[:40]!r}")
    if cells is None:
        problems.fail_at(label, "the line `p edge CELLS EDGES` is missing")
    if len(links) < promised != 2 * len(links):
        problems.warn_at(label, f"it promises {promised:,} edges but lists {len(links):,}")
    nodes = [Node(label, str(number)) for number in range(1, cells + 1)]
    return link_nodes(nodes, links, False, label, problems)


class _Entry(NamedTuple):
    """`words;` or `words { entries }`."""

    place: str
    words: list[str]
    entries: list["_Entry"]


def read_cost259(text: str, label: str, spec: Topology, problems: Problems) -> Graph:
    sections = {
        " ".join(entry.words).upper(): entry.entries for entry in _parse(text, label, problems)
    }
    if "CELLS" not in sections:
        problems.fail_at(label, "the section CELLS is missing")
    nodes, by_site = [], defaultdict(list)
    for cell in sections["CELLS"]:
        if len(cell.words) != 1 or not cell.entries:
            problems.fail_at(cell.place, "expected a cell such as `7 { SITE; SECTOR; DEMAND; }`")
        nodes.append(Node(cell.place, cell.words[0], _location(cell, problems)))
        by_site[" ".join(cell.entries[0].words)].append(cell.words[0])
    check_size(len(nodes), sum(len(s) ** 2 / 2 for s in by_site.values()), label, problems)
    links = [Link(label, *pair) for cells in by_site.values() for pair in combinations(cells, 2)]
    for relation in sections.get("CELL_RELATIONS", ()):
        if len(relation.words) != 2:
            problems.fail_at(relation.place, "expected a relation such as `1 2 { S 1; }`")
        floors = {"S": 0.0, "DA": spec.threshold or 0.0}
        if any(
            _numbers(entry, 1, problems)[0] > floors[entry.words[0].upper()]
            for entry in relation.entries
            if entry.words[0].upper() in floors
        ):
            links.append(Link(relation.place, *relation.words))
    return link_nodes(nodes, links, False, label, problems)


def _location(cell: _Entry, problems: Problems) -> Position | None:
    for entry in cell.entries[1:]:
        if entry.words[0].upper() == "LOC":
            x, y = _numbers(entry, 2, problems)
            return x, y
    return None


def _numbers(entry: _Entry, count: int, problems: Problems) -> list[float]:
    try:
        return [to_number(word) for word in [*entry.words, None, None][1 : count + 1]]
    except ValueError as error:
        problems.fail_at(entry.place, f"{entry.words[0]}: {error}")


def _parse(text: str, label: str, problems: Problems) -> list[_Entry]:
    open_blocks = [_Entry(label, [], [])]
    words: list[str] = []
    for line, token in _tokens(text):
        if token not in ("{", "}", ";"):
            words.append(token)
            continue
        entry, words = _Entry(f"{label}:{line}", words, []), []
        if entry.words:
            open_blocks[-1].entries.append(entry)
        if token == "{":
            open_blocks.append(entry)
        elif token == "}":
            open_blocks.pop()
        if not 0 < len(open_blocks) <= limits.NESTING:
            problems.fail_at(entry.place, "the braces do not match")
    if len(open_blocks) > 1:
        problems.fail_at(open_blocks[-1].place, "this { is never closed; is the file cut short?")
    return open_blocks[0].entries


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    line = 1
    for token in re.findall(r"\n|#.*|\|[^|]*\||[{};]|[^\s{};#(),|]+", text):
        if token[0] not in "\n#":
            yield line, token
        line += token.count("\n")
