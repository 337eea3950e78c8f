"""What a file looks like, when it is of no format that is read."""

import re
from typing import NoReturn

from formats.findings import Findings
from formats.graphs.xml import root_of
from formats.tables.table import Table

_GIVE = "give an edge list, a matrix, or a site list with positions"
_SAVE = "save it as GraphML or an edge list"
_SCAN = "which tells what one radio hears; gather the scans in a table of from, to and rssi"
_KNOWN = {
    r"^[ \t]*\*vertices\b": f"Pajek, which is not read; {_SAVE}",
    r"^[ \t]*(strict )?(di)?graph\b[^\n,;\[]{0,99}\{": f"DOT, which is not read; {_SAVE}",
    r"^BSS [0-9a-f:]{17}|^phy#\d+$|^Survey data from ": (
        "what iw prints on one access point; put a file for each of them into a folder, and name "
        "the folder"
    ),
    r"Cell \d+ - Address:|^SSID \d+ :|^.{0,40}SSID +(MODE|BSSID)  ": (
        f"the output of a Wi-Fi scan, {_SCAN}"
    ),
    r"^(topology|channels):": "a scenario; name the file that holds the network",
}
_HINTS = {
    r"\AWigleWifi": (
        "a WiGLE export, whose positions are where each network was heard from; to use it as a "
        "site list, set topology.range_m, and name its latitude and longitude in topology.columns"
    ),
    r"\A[^\n]{0,999}\b(b?ssid|signal|rssi)\b": f"a list of networks that were heard, {_SCAN}",
    r"\A[^\n]{0,999}\b(model|serial|status|mac|name|id)\b": (
        f"an inventory, in which no columns of positions or links were found; {_GIVE}"
    ),
    r"\A[^\n]{0,999}\b(time|slot|rate|channel|ch) ?\d*\b|\A[-\d\s.,;e]+\Z": (
        f"a table of measurements, such as rates or bare positions; {_GIVE}"
    ),
}


def refuse_if_known(text: str, label: str, findings: Findings) -> None:
    """For files that are surely something else, before any format could take them."""
    if root := root_of(text):
        findings.fail_at(label, f"this XML is <{root[:40]}>, and only GraphML and KML are read")
    if found := _look(text, _KNOWN):
        findings.fail_at(label, f"this looks like {found}")


def refuse(table: Table) -> NoReturn:
    findings, label = table.findings, table.label
    text = "\n".join(" ".join(row.fields) for row in table.rows[:100])
    found = (
        _look(text.lstrip(), _HINTS)
        or f"text in which no edges, matrix or positions were found; {_GIVE}"
    )
    remedy = "if it is one of these after all, set topology.format or topology.columns"
    findings.fail_at(label, f"not recognized as a topology: it looks like {found} ({remedy})")


def _look(text: str, marks: dict[str, str]) -> str | None:
    head = text[:10_000].replace("_", " ")
    return next((what for mark, what in marks.items() if re.search(f"(?mi){mark}", head)), None)
