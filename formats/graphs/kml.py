"""KML placemarks, as Google Earth saves them."""

import re
from collections import defaultdict

from formats.findings import Findings
from formats.graph import Graph
from formats.graphs import sites
from formats.graphs.xml import Walker, root_of
from formats.options import GraphOptions
from formats.tables.objects import ObjectTable, Record


class _Placemarks(Walker):
    def __init__(self, label: str, findings: Findings) -> None:
        super().__init__(label, findings)
        # Each one's place, its fields, and the text of its point.
        self.found: list[tuple[str, defaultdict[str, str], defaultdict[str, str]]] = []
        self._folders: dict[int, str] = {}
        self._field = ""

    def start(self, tag: str, given: dict[str, str]) -> None:
        if tag == "Placemark":
            folder = self._folders.get(len(self.path) - 1, "") if "Folder" in self.path else ""
            fields = defaultdict(str, name="", folder=folder.strip())
            self.found.append((self.place(), fields, defaultdict(str)))
        elif tag == "Folder":
            self._folders[len(self.path)] = ""
        elif tag in ("Data", "SimpleData"):
            self._field = given.get("name", "")
        elif tag == "coordinates":
            self.text(" ")

    def text(self, text: str) -> None:
        parent, tag = ["", "", *self.path][-2:]
        if (parent, tag) == ("Folder", "name"):
            self._folders[len(self.path) - 1] += text
        elif "Placemark" in self.path:
            _, fields, point = self.found[-1]
            if parent == "Point":
                point[tag] += text
            elif (parent, tag) == ("Placemark", "name"):
                fields["name"] += text
            elif tag in ("value", "SimpleData") and self._field != "name":
                fields[self._field] += text


def recognizes(text: str) -> bool:
    return root_of(text) == "kml"


def read(text: str, label: str, options: GraphOptions, findings: Findings) -> Graph:
    placemarks = _Placemarks(label, findings)
    placemarks.walk(text)
    records: list[Record] = []
    for place, fields, point in placemarks.found:
        numbers = re.sub(r", +", ",", " ".join(point["coordinates"].split())).split(",")
        # In any other mode, KML puts the point on the ground whatever its third number.
        if point["altitudeMode"].strip() not in ("absolute", "relativeToGround") and numbers[1:]:
            numbers[2:3] = ["0"]
        named = {name: text.strip() for name, text in fields.items() if name != "point"}
        records.append((place, {"point": ",".join(numbers), **named}))
    table = ObjectTable(records, label, "topology", findings)
    return sites.read(table, options, "kml", sites.first_column(table, on_globe=True))
