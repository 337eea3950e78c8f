"""Turns a site list with a column for each band into one with a row for each radio."""

import re
from collections import defaultdict

from formats.graphs.radios import is_blank, role_of
from formats.tables.records import Records
from formats.tables.table import Row, field_of

_BAND = re.compile(r"(?i)(?<![\d.,])(2[._,]?4|2(?=[ _]?g)|5|6)(?!\d)([ _]?g(?:hz)?(?![a-z]))?")
_NO_RADIO = ("off", "disabled", "\u2013", "\u2014")


def split_by_band(records: Records) -> list[int]:
    """Gives each row of the records one for each of its radios. Returns the old row of each."""
    # By role and band: the column, and its heading without the band.
    found = defaultdict[str, dict[str, tuple[int, str]]](dict)
    for at in records.free():
        if mark := _BAND.search(title := records.titles[at]):
            bare = (title[: mark.start()] + title[mark.end() :]).strip(" _-")
            if role := role_of(bare):
                found[role]["2.4" if mark[1][0] == "2" else mark[1]] = at, bare
    bands = sorted(found["channel"])
    # `ch5` and `ch6` may well be two channels.
    titles = (records.titles[at] for at, _ in found["channel"].values())
    if len(bands) < 2 or ("2.4" not in bands and not any("g" in one.lower() for one in titles)):
        return list(range(len(records.rows)))
    shared = {role_of(records.titles[at]): at for at in records.free()}
    for role in sorted(found.keys() & shared.keys()):
        found[role] = (
            dict.fromkeys(bands, (shared[role], records.titles[shared[role]])) | found[role]
        )
    if "width" in shared and "width" not in found:
        # One width for a whole device is that of its upper bands.
        found["width"] = {band: (shared["width"], "width") for band in bands if band != "2.4"}
    for role in (role for role in ("clients", "load") if role in shared and role not in found):
        cause = (
            f"{records.title(shared[role])} names no band, so it counts for each of a site's radios"
        )
        records.findings.warn_at(records.label, cause)
    return _rewrite(records, found, bands)


def _rewrite(
    records: Records, found: dict[str, dict[str, tuple[int, str]]], bands: list[str]
) -> list[int]:
    def text(row: Row, role: str, band: str) -> str:
        if band in found[role]:
            return field_of(row, found[role][band][0])
        return "20" if (role, band) == ("width", "2.4") else ""

    width, rows, origins = len(records.titles), [], []
    for origin, row in enumerate(records.rows):
        channels = {band: text(row, "channel", band).strip().lower() for band in bands}
        has = [band for band, own in channels.items() if not is_blank(own) and own not in _NO_RADIO]
        for band in has or bands[:1]:
            fields = [field_of(row, at) for at in range(width)]
            rows.append(Row(row.line, [*fields, band, *(text(row, role, band) for role in found)]))
            origins.append(origin)
    for role, columns in found.items():
        records.take(f"{role} by band", *dict.fromkeys(at for at, _ in columns.values()))
    records.titles += ["band", *(next(iter(columns.values()))[1] for columns in found.values())]
    records.rows = rows
    return origins
