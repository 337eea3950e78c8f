"""Which column names the sites, and whether all of them are access points that are in use."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence

from formats.graphs.radios import Tuning
from formats.headings import heading, kind_of_column
from formats.options import GraphOptions
from formats.tables.records import Records
from wire.names import listing

_THING = "cell|site|node|ap|station"
_IDS = rf"({_THING}|object|f|o|u)?id|{_THING}|bssid"
_NAMES = rf"({_THING})?(name|code)|label"
_KIND = (
    rf"({_THING}|device|dev|equipment|product|radio|hardware)?"
    r"(type|typ|role|kind|class|mode|category|model)|folder|device|isap"
)
_STATE = (
    rf"({_THING}|device|radio|admin|oper|operational|connection|link)?(status|state)"
    r"|(is)?(enabled|disabled|online|offline|active|up|down|connected|mine)"
)
_STATION = r"sta|stations?|clients?|ues?|users?|terminals?|cpes?|laptops?|phones?|mobiles?"
# The first of these that tells a site's radios apart goes into their names.
_WORDS_FOR_RADIOS: tuple[Callable[[Tuning], str], ...] = (
    lambda radio: radio.name,
    lambda radio: f"{radio.band:g}GHz" if radio.band else "",
    lambda radio: radio.channel or "",
)


def read_names(
    records: Records, spots: Sequence[object], tunings: list[Tuning], options: GraphOptions
) -> dict[str, int]:
    """Each cell's name and its row: by the first column that tells all apart, or else 1 to n."""
    findings, label, count = records.findings, records.label, len(spots)
    numbered = {str(at + 1): at for at in range(count)}
    if (wanted := (options.columns or {}).get("name")) == "none":
        return numbered
    free = {at: heading(records.titles[at]) for at in records.free("where")}
    plain = [at for at in free if re.fullmatch(f"{_IDS}|{_NAMES}", free[at])]
    plain.sort(key=lambda at: free[at].endswith("code"))
    others = [at for at in free if kind_of_column(records.titles[at]) == "id" and at not in plain]
    if wanted:
        plain, others = [records.find(wanted)], []
    names = {at: [name.strip() for name in records.column(at)] for at in plain + others}
    cells = {at: _of_radios(own, spots, tunings) for at, own in names.items()}
    # Only a plain id or name can merge rows, and it goes before any other column.
    for at in [*(at for at in plain if len(set(cells[at])) == count), *plain, *others]:
        first: dict[str, int] = {}
        rows = enumerate(cells[at])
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


def _of_radios(names: list[str], spots: Sequence[object], tunings: list[Tuning]) -> list[str]:
    """Rows of one site that differ in their channel are its radios, such as `hall/5GHz`."""
    rows_of, cells = defaultdict[tuple[str, object], list[int]](list), list(names)
    for row, site in enumerate(zip(names, spots, strict=True)):
        rows_of[site].append(row)
    for (name, _), rows in rows_of.items():
        if not name or len(rows) == 1 or len(radios := {tunings[row] for row in rows}) == 1:
            continue
        for word_for in _WORDS_FOR_RADIOS:
            if len({*map(word_for, radios)} - {""}) == len(radios):
                break
        for row in rows:
            cells[row] = f"{name}/{word_for(tunings[row]) or row + 1}"
    return cells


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


def warn_of_other_rows(records: Records, names: list[str]) -> None:
    """Every row becomes a cell, so a column with several kinds or states is pointed out."""
    findings, label = records.findings, records.label
    for at in records.free():
        title, values = records.titles[at], [*dict.fromkeys(records.column(at))]
        if len(values) > 1 and re.fullmatch(f"{_KIND}|{_STATE}", heading(title)):
            cause = "some rows may be stations, other devices or radios that are off"
            remedy = f"topology.where: {{{title}: ...}} keeps some, and topology.ignore all"
            told = listing([value or "blank" for value in values])
            findings.warn_at(label, f"{cause}, but each is a cell: {title} is {told}; {remedy}")
    stems = {re.split(r"[\W\d_]", name.lower())[0] for name in names}
    if "ap" in stems and any(re.fullmatch(_STATION, stem) for stem in stems):
        cause = "by their names, stations may be mixed with access points, and every row is a cell"
        findings.warn_at(label, f"{cause}; topology.where can keep fewer")
