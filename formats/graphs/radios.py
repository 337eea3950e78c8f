"""The columns of a site list that describe its radios: channel, width, band, power and load.

What cannot be read is left out with a warning, since few lists are made for us.
"""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from formats.graph import Column
from formats.headings import CHANNEL, WIDTH, heading, kind_of_column, rate_unit, words
from formats.options import GraphOptions
from formats.tables.records import Records
from formats.wifi_names import band_in, channel_in, in_band, number_in, with_width
from physics.wifi_channels import band_of

_HEADINGS = {
    "channel": CHANNEL,
    "width": WIDTH,
    "band": r"(wifi|radio|freq|frequency)?band(ghz)?",
    "radio": r"radio(name)?|wifidevice",
    "standard": r"(wifi|radio|ieee)?(standard|phy|phytype|phymode|protocol|80211)|radiotype",
    "power": r"(tx|transmit)(power|pwr)(dbm|m?w)?|(tx|power|eirp)(dbm|m?w)|power|eirp",
    "clients": r"(n|num|number|numberof|associated|connected)?(clients|stations|users)"
    r"|clientcount|associated",
    "locked": r"(is|channel)?(locked|lock|pinned)",
    "ours": r"(is)?(ours|mine|own|managed)",
    "load": r"(offered|mean|avg|average|peak|downlink)?(load|traffic|demand).*",
}
_BLANK = ("", "-", "n/a", "nan", "null", "none")
MOST_CLIENTS = 200
_YES = ("yes", "y", "true", "t", "1", "1.0", "x", "ja", "wahr", "oui", "vrai", "locked", "ours")
_NO = ("no", "n", "false", "f", "0", "0.0", "nein", "falsch", "non", "faux", "unlocked")


class Tuning(NamedTuple):
    """What a radio is set to. `channel` is None if it could not be read, and `doubt` says why.

    One that was read may be in doubt too. `name` is what its `device` calls the radio, and
    `interface` what Linux does. A radio without a `device` is one of its own.
    """

    channel: str | None = ""
    band: float | None = None
    doubt: str = ""
    name: str = ""
    standard: str | None = None
    # Whether it may have 802.11ax, whatever `standard` says.
    may_be_newer: bool = False
    is_locked: bool = False
    device: str = ""
    interface: str = ""


def role_of(title: str) -> str | None:
    if "%" in title or kind_of_column(title) == "busy time":
        return None
    roles = (role for role, form in _HEADINGS.items() if re.fullmatch(form, heading(title)))
    return next(roles, None)


def is_blank(text: str) -> bool:
    return text.strip().lower() in _BLANK


def find_columns(records: Records, options: GraphOptions) -> dict[str, int]:
    """By role. Of several that fit one, none is taken."""
    found, given = {}, options.columns or {}
    filled = (at for at in records.free("where") if any(records.column(at)))
    roles = {at: role_of(records.titles[at]) for at in filled}
    for role in _HEADINGS:
        fits = [at for at, own in roles.items() if own == role]
        if role in given:
            fits = [] if given[role] == "none" else [records.find(given[role])]
        if len(fits) == 1:
            found[role] = fits[0]
    return found


def read_tunings(records: Records, columns: dict[str, int]) -> list[Tuning]:
    """One for each of the records."""
    roles = [role for role in ("channel", "width", "band", "radio", "standard") if role in columns]
    fields = {role: records.column(columns[role]) for role in roles}
    if "band" not in fields and "channel" in fields:
        # The heading may say it, as `channel_6GHz` does.
        said = re.search(r"(?i)(2[._]?4|5|6)[ _]?g", records.titles[columns["channel"]])
        fields["band"] = [said[1] if said else ""] * len(records.rows)
    rows = [tuple(own[row].strip() for own in fields.values()) for row in range(len(records.rows))]
    # A long list has only a few distinct settings.
    tunings = {row: _tuning(dict(zip(fields, row, strict=True))) for row in set(rows)}
    return [tunings[row] for row in rows]


def _tuning(fields: dict[str, str]) -> Tuning:
    text, width, doubt, band = fields.get("channel", ""), fields.get("width"), "", None
    name, standard = fields.get("radio", ""), _standard(fields.get("standard") or width or "")
    if not standard and (said := fields.get("standard", "")).lower() not in _BLANK:
        doubt = f"its standard, {said[:40]!r}, is not 802.11n or later, which the model needs"
    try:
        if fields.get("band", "").lower() not in _BLANK:
            band = band_in(fields["band"])
        if number_in(text) != 0 and text.lower() not in (*_BLANK, "off", "silent", "~"):
            if width is not None and width.lower() in _BLANK and number_in(text):
                doubt = "its width is blank, and was taken as 20 MHz"
            text = with_width(text, "" if (width or "").lower() in _BLANK else width or "")
            if band == 6 or (band and not _is_in(text, band)):
                text = in_band(text, band)
            with suppress(ValueError):
                band = band or band_of(channel_in(text)[0])
    except ValueError as error:
        return Tuning(None, band, str(error), name, standard)
    return Tuning(text, band, doubt, name, standard)


def _is_in(text: str, band: float) -> bool:
    """Text that is no channel passes, and is refused in its own words where it is used."""
    with suppress(ValueError):
        return band_of(channel_in(text)[0]) == band
    return True


def _standard(text: str) -> str | None:
    """The newest that it names, as in `802.11a/n/ac`, `bgn`, `Wi-Fi 6` and `VHT80`."""
    said = {*re.findall(r"[a-z]+", text.lower())}
    for run_together in filter(re.compile("(ac|ax|[abgn])+").fullmatch, [*said]):
        said.update(re.findall("ac|ax|n", run_together))
    generation = re.search(r"(?i)wi\W?fi\W?([4-7])", text)
    if {"ax", "be", "he", "eht"} & said or (generation and generation[1] >= "6"):
        return "ax"
    if {"ac", "vht"} & said or (generation and generation[1] == "5"):
        return "ac"
    return "n" if {"n", "ht"} & said or generation else None


def read_radios(
    records: Records, columns: dict[str, int], tunings: list[Tuning], rows: Sequence[int]
) -> dict[str, Column]:
    """By kind, with a value for each of these rows, or None where it is blank."""
    found, places = dict[str, Column](), _places(records, rows)
    own = tuple(tunings[row] for row in rows)
    if (at := columns.get("channel", columns.get("band"))) is not None:
        found["channel" if "channel" in columns else "band"] = Column(
            records.title(at), own, places
        )
    if found:
        for role in ("channel", "width", "band", "radio", "standard"):
            if role in columns and (role != "width" or "channel" in columns):
                records.take(role, columns[role])
    for kind, convert in (("power", _dbm), ("clients", _clients), ("load", _mbps)):
        if (at := columns.get(kind)) is None:
            continue
        column = records.column(at)
        blanks = (*_BLANK, "na")
        texts = [None if column[row].strip().lower() in blanks else column[row] for row in rows]
        if any(texts) and (read := _read(records, at, rows, texts, convert(records, at))):
            found[kind] = read
            records.take(kind, at)
    return found


def read_flags(
    records: Records, columns: dict[str, int], role: str, rows: Sequence[int], if_blank: bool
) -> list[bool]:
    """A column of yes and no, for each of these rows."""
    if (at := columns.get(role)) is None:
        return [if_blank] * len(rows)
    records.take(role, at)
    column = records.column(at)
    texts = [column[row].strip().lower() for row in rows]
    with records.findings.all_or_nothing():
        for place, text in zip(_places(records, rows), texts, strict=True):
            if text not in (*_YES, *_NO, *_BLANK):
                cause = f"{records.title(at)} is yes or no, and not {text[:40]!r}"
                records.findings.add_at(place, f"{cause}; topology.ignore leaves the column out")
    return [if_blank if text in _BLANK else text in _YES for text in texts]


def _places(records: Records, rows: Sequence[int]) -> tuple[str, ...]:
    return tuple(records.table.place(records.rows[row]) for row in rows)


def _read(
    records: Records, at: int, rows: Sequence[int], texts: list[Any], convert: Callable[[Any], Any]
) -> Column | None:
    values, places = [], _places(records, rows)
    for place, text in zip(places, texts, strict=True):
        try:
            if "%" in str(text):
                raise ValueError("a percentage does not say of what")
            values.append(None if text is None else convert(text))
        except ValueError as error:
            records.findings.warn_at(place, f"left out the column {records.title(at)}: {error}")
            records.settle([at])
            return None
    return Column(records.title(at), tuple(values), places)


def _dbm(records: Records, at: int) -> Callable[[str], float]:
    headed = re.search(r"(dbm|m?w)$", heading(records.title_with_unit(at)))
    if not headed and {*records.column(at)} <= {"", *"12345678"}:
        cause = f"{records.title(at)} was taken as dBm, but may be a vendor's levels of power"
        records.findings.warn_at(records.label, f"{cause}; head it tx_dbm if it is dBm")

    def convert(text: str) -> float:
        number, own = re.fullmatch(r"(?s)(.*?)\s*(dbm|m?w)?", text.strip().lower()).groups()  # type: ignore[union-attr]
        value, unit = records.table.number(number), own or (headed[1] if headed else "dbm")
        if unit != "dbm":
            value = 10 * math.log10(value) + 30 * (unit == "w") if value > 0 else -math.inf
        if not -50 <= value <= (100 if own or headed else 50):
            raise ValueError(f"{text!r} is no power of an access point")
        return round(value, 4)

    return convert


def _clients(records: Records, _: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if (value := records.table.number(text)) % 1 or not 0 <= value <= MOST_CLIENTS:
            raise ValueError(f"{text!r} is not a whole number from 0 to {MOST_CLIENTS}")
        return int(value)

    return convert


def _mbps(records: Records, at: int) -> Callable[[str], float]:
    headed = rate_unit(title := records.title_with_unit(at))
    is_bare = not headed and len(words(title).split()) <= 1 + (" load" in words(title))
    if is_bare and not any(rate_unit(text) or "%" in text for text in records.column(at)):
        cause = f"{title} was taken as Mbit/s; a heading such as load_mbps or load_kbps settles it"
        records.findings.warn_at(records.label, cause)
    records.note_unit(at, headed.name if headed else "Mbit/s, assumed")

    def convert(text: str) -> float:
        own = rate_unit(text)
        if not (own or headed or is_bare):
            raise ValueError("its heading names no unit of rate, as load_mbps does")
        value = records.table.number(re.sub(r"\s*[A-Za-z][A-Za-z/_ ]+$", "", text) if own else text)
        if not 0 <= (value := value * (unit.factor if (unit := own or headed) else 1)) <= 1e5:
            raise ValueError(f"{text!r} is no load of an access point")
        return value

    return convert
