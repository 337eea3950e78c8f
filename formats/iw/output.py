"""From the output of `iw dev`, `scan`, `station dump` and `survey dump` to blocks of fields.

iw promises no stable output, and people paste it with other indents. So each line counts by its own
words, within the block that the last heading began. All other lines are passed over.
"""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

_ADDRESS = r"(?P<address>[^\s(]+)"
_ON = r" ?\(on (?P<interface>[^\s)]+)\)"
_HEADINGS = {
    "phy": r"phy#(?P<phy>\d{1,9})",
    "interface": r"(?:Interface (?P<interface>\S+)|Unnamed/non-netdev interface)",
    "link": rf"- link ID +(?P<link>\d+) link addr {_ADDRESS}",
    "network": rf"BSS (?!Load:){_ADDRESS}(?:{_ON})?(?: -- [a-z]+)?",
    "station": rf"Station {_ADDRESS}{_ON}",
    "survey": r"Survey data from (?P<interface>\S+)",
    "rules": r"country (?P<country>[A-Z]{2}):(?: DFS-\w+)?",
    "failure": r"command failed: (?P<cause>[A-Za-z/ ]+ \(-\d+\))",
}
_COUNT, _DBM = r"\d{1,20}", r"-?\d{1,3}"
_ANTENNAS = r"(?:\[[-\d, ]*\] )?"
_SETTINGS = (
    r"channel \d+ \((?P<mhz>\d{1,6})(?:\.\d+)? MHz\)(?P<tuning>.*)",
    rf"txpower (?P<dbm>{_DBM}\.\d+) dBm",
)
_FIELDS = {
    "interface": (
        *_SETTINGS,
        f"addr {_ADDRESS}",
        r"type (?P<type>\S.*)",
        r"wiphy (?P<phy>\d{1,9})",
    ),
    "link": _SETTINGS,
    "network": (
        r"freq: (?P<mhz>\d{1,6})(?:\.\d+)?",
        rf"signal: (?P<dbm>{_DBM}(?:\.\d+)?)(?:\.-\d+)? dBm",
        rf"last seen: (?P<age_ms>{_COUNT}) ms ago",
        r"SSID: (?P<ssid>.*)",
        r"Country: (?P<country>[A-Z]{2})(?: Environment: [\w/ ]+)?",
        r"\* channel utilisation: (?P<utilization>\d{1,3})/255",
        r"(?:(?P<n>HT)|(?P<ac>VHT)|(?P<ax>HE)) capabilities:",
        r"\* secondary channel offset: (?P<secondary>above|below)",
        r"\* STA channel width: (?P<ht_width>20 MHz|any)",
        r"\* channel width: (?P<vht_width>\d) \(.*\)",
        r"\* center freq segment 1: (?P<segment_1>\d{1,3})",
        r"\* center freq segment 2: (?P<segment_2>\d{1,3})",
        r"Channel Width: (?:80\+80 or )?(?P<he_width>\d{2,3}) MHz",
    ),
    "station": (
        rf"signal: (?P<dbm>{_DBM}) {_ANTENNAS}dBm",
        rf"signal avg: (?P<mean_dbm>{_DBM}) {_ANTENNAS}dBm",
        rf"tx bytes: (?P<sent>{_COUNT})",
        rf"rx bytes: (?P<received>{_COUNT})",
        rf"connected time: (?P<seconds>{_COUNT}) seconds",
    ),
    "survey": (
        r"frequency: (?P<mhz>\d{1,6})(?:\.\d+)? MHz(?: \[in use\])?",
        rf"channel active time: (?P<active>{_COUNT}) ms",
        rf"channel busy time: (?P<busy>{_COUNT}) ms",
        rf"channel receive time: (?P<receive>{_COUNT}) ms",
        rf"channel BSS receive time: (?P<own_receive>{_COUNT}) ms",
        rf"channel transmit time: (?P<transmit>{_COUNT}) ms",
    ),
}
_COLORS = re.compile(r"\x1b\[[0-?]*[ -/]*[@-~]")
_A_HEADING = re.compile("|".join(re.sub(r"\?P<\w+>", "?:", form) for form in _HEADINGS.values()))
_A_FIELD = {kind: re.compile("|".join(forms)) for kind, forms in _FIELDS.items()}
# How a whole line of iw's ends, or a shell's prompt.
_LINE_END = re.compile(r"(\b(ms|us|usec|dBm|MHz|seconds|yes|no|supported)|[\d)\]#$>])\s*\Z")
_HEX = re.compile(r"(?i)[0-9a-f]{2}(?::[0-9a-f]{2}){5}")


class Block(NamedTuple):
    """`kind` is one of the headings. `lines` has those that were read, by their numbers."""

    kind: str
    fields: dict[str, str]
    lines: dict[int, str]

    @property
    def line(self) -> int:
        return next(iter(self.lines))


def read_blocks(text: str) -> list[Block]:
    """Of a field that comes twice in a block, the first counts."""
    blocks: list[Block] = []
    for number, line in enumerate(_COLORS.sub("", text).split("\n"), 1):
        line, found = " ".join(line.split()), None
        if _A_HEADING.fullmatch(line):
            kind, found = next(_headings_of(line))
            blocks.append(Block(kind, {}, {}))
        elif blocks and blocks[-1].kind in _A_FIELD:
            found = _A_FIELD[blocks[-1].kind].fullmatch(line)
        if found:
            blocks[-1].lines[number] = line
            for name, value in found.groupdict().items():
                if value is not None:
                    blocks[-1].fields.setdefault(
                        name, value.lower() if name == "address" else value
                    )
    return blocks


def _headings_of(line: str) -> Iterator[tuple[str, re.Match[str]]]:
    for kind, form in _HEADINGS.items():
        if found := re.fullmatch(form, line):
            yield kind, found


def is_cut(text: str, blocks: list[Block]) -> bool:
    """Whether it ends within a line, or its last block lacks what all others of its kind have."""
    if text[-1:].strip() and not _LINE_END.search(text[-80:]):
        return True
    *earlier, last = (set(block.fields) for block in blocks if block.kind == blocks[-1].kind)
    needed = {"mhz", "dbm", "seconds", "busy"}
    return bool(earlier) and bool(needed.intersection(*earlier) - last)


def without_clients(files: Mapping[str, list[Block]]) -> dict[str, str]:
    """Each file with only the lines that were read, each in its place, and no client's address.

    A client gets one name in all files, even where it is also an access point or an interface.
    """
    names: dict[str, str] = {}
    stations = [block for blocks in files.values() for block in blocks if block.kind == "station"]
    for number, station in enumerate(stations, 1):
        name = f"client{number}"
        # Addresses that someone has blacked out do not tell which stations are the same.
        if re.fullmatch(rf"{_HEX.pattern}|client\d+", address := station.fields["address"]):
            name = names.setdefault(address, name)
        station.lines[station.line] = f"Station {name} (on {station.fields['interface']})"
    texts = {}
    for file, blocks in files.items():
        lines = {number: line for block in blocks for number, line in block.lines.items()}
        text = "".join(f"{lines.get(number, '')}\n" for number in range(1, max(lines) + 1))
        texts[file] = _HEX.sub(lambda found: names.get(found[0].lower(), found[0]), text)
    return texts
