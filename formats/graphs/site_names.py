"""Which column names the sites, and whether all of them are access points."""

import re
from collections.abc import Sequence

from formats.headings import heading, kind_of_column
from formats.options import GraphOptions
from formats.tables.records import Records
from wire.names import listing

_THING = "cell|site|node|ap|station"
_IDS = rf"({_THING}|object|f|o|u)?id|{_THING}|bssid"
_NAMES = rf"({_THING})?(name|code)|label"
_KIND = rf"({_THING}|device|dev|equipment)?(type|typ|role|kind|class|mode|category)|folder|device"
_STATION = r"sta|stations?|clients?|ues?|users?|terminals?|cpes?|laptops?|phones?|mobiles?"


def read_names(records: Records, spots: Sequence[object], options: GraphOptions) -> dict[str, int]:
    """Each site's name and its row: by the first column that tells all apart, or else 1 to n."""
    findings, label, count = records.findings, records.label, len(spots)
    numbered = {str(at + 1): at for at in range(count)}
    if (wanted := (options.columns or {}).get("name")) == "none":
        return numbered
    free = {at: heading(records.titles[at]) for at in records.free("where")}
    plain = [at for mark in (_IDS, _NAMES) for at in free if re.fullmatch(mark, free[at])]
    plain.sort(key=lambda at: free[at].endswith("code"))
    others = [at for at in free if kind_of_column(records.titles[at]) == "id" and at not in plain]
    if wanted:
        plain, others = [records.find(wanted)], []
    names = {at: [name.strip() for name in records.column(at)] for at in plain + others}
    # Only a plain id or name can merge rows, and it goes before any other column.
    for at in [*(at for at in plain if len(set(names[at])) == count), *plain, *others]:
        first: dict[str, int] = {}
        rows = enumerate(names[at])
        is_sound = all(name and spots[first.setdefault(name, n)] == spots[n] for n, name in rows)
        if is_sound and (len(first) == count or at in plain):
            if len(first) < count:
                merged = f"{count:,} rows were merged into {len(first):,} sites"
                cause = f"they repeat both {records.title(at)} and the position"
                findings.warn_at(label, f"{merged}, since {cause}")
            records.take("name", at)
            return first
    if not (plain := [at for at in plain if wanted or not free[at].endswith("code")]):
        _warn_of_unknown_ids(records)
        return numbered
    title, remedy = records.title(plain[0]), "topology.columns: {name: none} numbers the sites"
    records.settle(plain)
    # In a published data set, with its many columns, a name is a description and may recur.
    if not wanted and len(records.titles) > 4:
        cause = f"{title} does not tell the sites apart, so they are numbered"
        findings.warn_at(label, f"{cause}; topology.columns: {{name: ...}} names another column")
        return numbered
    seen: dict[str, str] = {}
    for name, place in zip(names[plain[0]], map(records.table.place, records.rows), strict=True):
        if not name:
            findings.add_at(place, f"{title} is empty; {remedy}")
        elif seen.setdefault(name, place) is not place:
            findings.add_at(place, f"duplicate cell {name!r}, first at {seen[name]}; {remedy}")
    return numbered


def _warn_of_unknown_ids(records: Records) -> None:
    """Whatever its heading, a column of different words or whole numbers may be what names them."""
    for at in records.free():
        fields, title = records.column(at), records.title(at)
        could_name = all(re.fullmatch(r"\d+|.*[^\W\d].*", field) for field in fields)
        is_new = len({*fields}) == len(fields) > 1 and fields != [
            *map(str, range(1, len(fields) + 1))
        ]
        if could_name and is_new and records.titles[at] and not kind_of_column(title):
            remedy = (
                f"topology.columns: {{name: {title}}} names them by it, and `name: none` by row"
            )
            cause = f"the sites are numbered by row, though {title} tells them apart"
            records.findings.warn_at(records.label, f"{cause}; {remedy}")
            return


def warn_of_stations(records: Records, names: list[str]) -> None:
    def mixes(words: list[str]) -> bool:
        return len({bool(re.fullmatch(_STATION, word)) for word in words}) == 2

    findings, label = records.findings, records.label
    cause = "stations may be mixed with access points, and every row is a cell"
    for at in records.free():
        title = records.titles[at]
        if not re.fullmatch(rf"{_KIND}|isap", heading(title)):
            continue
        kinds = list(dict.fromkeys(records.column(at)))
        coded = 1 < len(kinds) < 5 and all(re.fullmatch(r"(?i)\d|true|false", k) for k in kinds)
        if coded or mixes([*map(heading, kinds)]) or ("AP" in kinds and len(kinds) > 1):
            remedy = f"topology.where: {{{title}: ...}} keeps one kind"
            findings.warn_at(label, f"{cause}: {title} is {listing(kinds)}; {remedy}")
            return
    stems = [re.split(r"[\W\d_]", name.lower())[0] for name in names]
    if "ap" in stems and mixes(stems):
        findings.warn_at(label, f"by their names, {cause}; topology.where can keep fewer")
