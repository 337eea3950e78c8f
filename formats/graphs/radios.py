"""The columns of a site list that describe its radios: channel, width, power, clients and load.

A column that cannot be read is left out with a warning, since few lists are made for us.
"""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

from formats.graph import Column
from formats.headings import CHANNEL, WIDTH, heading, kind_of_column, rate_unit, words
from formats.tables.records import Records
from formats.wifi_names import number_in, with_width

_HEADINGS = {
    "power": r"(tx|transmit)(power|pwr)(dbm|m?w)?|(tx|power|eirp)(dbm|m?w)|power|eirp",
    "clients": r"(n|num|number|numberof|associated|connected)?(clients|stations|users)|clientcount",
    "load": r"(offered|mean|avg|average|peak|downlink)?(load|traffic|demand).*",
}
_BLANK = ("", "-", "n/a", "na", "nan", "null", "none")
_MOST_CLIENTS = 200


def read_radios(records: Records, rows: Sequence[int]) -> dict[str, Column]:
    """By kind, with a value for each of these rows, or None where it is blank."""
    found = {}
    if (at := _only(records, CHANNEL)) is not None:
        texts: list[Any] = [*map(records.column(at).__getitem__, rows)]
        records.take("channel", at)
        if (wide := _only(records, WIDTH)) is not None:
            widths = records.column(wide)
            pairs = [(text, widths[row]) for text, row in zip(texts, rows, strict=True)]
            if joined := _read(records, wide, rows, pairs, lambda pair: with_width(*pair)):
                texts = [*joined.values]
                records.take("width", wide)
                _warn_of_blanks(records, wide, pairs, joined.places)
        found["channel"] = Column(records.title(at), tuple(texts), _places(records, rows))
    for kind, convert in (("power", _dbm), ("clients", _clients), ("load", _mbps)):
        if (at := _only(records, _HEADINGS[kind])) is None:
            continue
        column = records.column(at)
        texts = [None if column[row].strip().lower() in _BLANK else column[row] for row in rows]
        if any(texts) and (read := _read(records, at, rows, texts, convert(records, at))):
            found[kind] = read
            records.take(kind, at)
    return found


def _warn_of_blanks(
    records: Records, at: int, pairs: list[tuple[str, str]], places: Sequence[str]
) -> None:
    both = zip(pairs, places, strict=True)
    if blank := [place for (text, own), place in both if not own and number_in(text)]:
        more = f", as in {len(blank) - 1:,} more rows" * bool(blank[1:])
        records.findings.warn_at(blank[0], f"a blank {records.title(at)} was taken as 20 MHz{more}")


def _only(records: Records, form: str) -> int | None:
    """Of several, as in a list with a column for each band, none is taken."""
    titles = {at: records.titles[at] for at in records.free() if any(records.column(at))}
    fits = [at for at, title in titles.items() if re.fullmatch(form, heading(title))]
    fits = [
        at for at in fits if "%" not in titles[at] and kind_of_column(titles[at]) != "busy time"
    ]
    return fits[0] if len(fits) == 1 else None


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
    headed = re.search(r"(dbm|m?w)$", heading(records.titles[at]))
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
        if (value := records.table.number(text)) % 1 or not 0 <= value <= _MOST_CLIENTS:
            raise ValueError(f"{text!r} is not a whole number from 0 to {_MOST_CLIENTS}")
        return int(value)

    return convert


def _mbps(records: Records, at: int) -> Callable[[str], float]:
    headed = rate_unit(title := records.titles[at])
    is_bare = not headed and len(words(title).split()) <= 1 + (" load" in words(title))
    if is_bare and not any(map(rate_unit, records.column(at))):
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
