"""Which columns hold rates, for which channels and in which unit, by their headings."""

from collections.abc import Callable, Sequence

from formats.findings import Findings
from formats.headings import heading, kind_of_column, rate_unit
from formats.options import RateOptions
from formats.tables.records import Records
from formats.tables.table import field_of, looks_numeric
from formats.wifi_names import names_a_channel
from wire.names import listing

Check = Callable[[float], float]

_CHOOSE = "channels.columns chooses by hand"
ADVICE = {
    "unit": "a unit counts if every row has one such as kbit/s, or if a heading has it",
    **dict.fromkeys(("busy time", "level", "power", "width", "load"), f"it is no rate; {_CHOOSE}"),
    **dict.fromkeys(("channel", "id"), f"it is none of the scenario's channels; {_CHOOSE}"),
}
_AS_IT_IS = "channels.read_headings: false takes a file as it stands"


def chosen(records: Records, options: RateOptions) -> list[int]:
    return [*map(records.find, options.columns or ())]


def without_others(records: Records, columns: list[int], options: RateOptions) -> list[int]:
    """Without those that are headed as something else, unless all are."""
    kinds = {at: kind_of_column(records.titles[at]) for at in columns}
    others = {at for at in columns if kinds[at] in ("busy time", "level", "unit")}
    rest = [at for at in columns if at not in others or rate_unit(records.titles[at])]
    if not options.read_headings:
        return columns
    return _of_channels(records, rest if rest and options.are_rates else columns, options)


def _of_channels(records: Records, columns: list[int], options: RateOptions) -> list[int]:
    """Beside headings that name channels, one that does not is no channel."""
    own = {*map(heading, (options.channels and options.channels.names) or ())}
    titles = {at: records.titles[at] for at in columns}
    named = [at for at, t in titles.items() if heading(t) in own or names_a_channel(t)]
    # A number may be a name of the user's own, such as that of a band.
    kept = [at for at, title in titles.items() if at in named or title[:1].isdigit()]
    if not named or not all(titles.values()):
        return columns
    if others := [at for at in columns if at not in kept]:
        records.settle(others)
        cause = (
            f"left out the column {listing([titles[at] for at in others])}, which names no channel"
        )
        records.findings.warn_at(records.label, f"{cause}; {_CHOOSE}")
    return kept


def order_of(
    titles: Sequence[str], options: RateOptions, label: str, findings: Findings
) -> list[int]:
    """Which of these headings each of the scenario's channels has."""
    channels, standing = options.channels, list(range(len(titles)))
    if channels is None:
        return standing
    standing = channels.same_names(titles) or standing
    try:
        order, doubt = channels.match(titles)
    except ValueError as error:
        if options.read_headings:
            findings.fail_at(label, f"{error}; {_AS_IT_IS}")
        order, doubt = [], ""
    if options.read_headings:
        if doubt and not options.columns:
            findings.warn_at(label, f"{doubt}; {_CHOOSE}")
        return order
    if order != standing:
        _warn_unread(f"its channels ({listing(titles)}) were taken in order", label, findings)
    return standing


def read_values(
    records: Records, columns: list[int], options: RateOptions, check: Check
) -> list[list[float]]:
    """A row for each record. Rates whose unit is given come in Mbit/s."""
    findings, label = records.findings, records.label
    if options.are_rates:
        _check_are_rates(records, columns, options)
    values = records.table.numbers(records.rows, columns, len(records.titles), check)
    factors = [records.factors(at, rate_unit) for at in columns] if options.are_rates else []
    scaled = [records.title(at) for at, own in zip(columns, factors, strict=False) if {*own} != {1}]
    if scaled and not options.read_headings:
        _warn_unread(f"the unit of {listing(scaled)} was not converted", label, findings)
    elif scaled:
        findings.warn_at(label, f"converted the unit of {listing(scaled)} to Mbit/s; {_AS_IT_IS}")
        # Rounded, so that 300 kbit/s equals 0.3 Mbit/s.
        rows = zip(values, zip(*factors, strict=True), strict=True)
        return [[check(float(f"{v * f:.14g}")) for v, f in zip(*row, strict=True)] for row in rows]
    return values


def _check_are_rates(records: Records, columns: list[int], options: RateOptions) -> None:
    findings, label = records.findings, records.label
    fields = [field_of(row, at) for row in records.rows[:200] for at in columns]
    if 3 * sum(field[:1] == "-" and looks_numeric(field) for field in fields) > max(6, len(fields)):
        cause = "its numbers are negative, as are the dB of a power sweep or a survey, and no rates"
        findings.fail_at(label, f"{cause}; if it has rates too, name them in channels.columns")
    for at in columns:
        title = records.titles[at]
        kind = None if rate_unit(title) else kind_of_column(title)
        cause = f"{title} is {'a level' if kind == 'level' else kind}, and no rate"
        if kind == "busy time" and options.read_headings:
            why = "so the busiest channel would count as the best"
            findings.fail_at(label, f"{cause}, {why}; give rates, or {_AS_IT_IS}")
        if kind in ("busy time", "level"):
            findings.warn_at(label, f"{cause}, but was taken as one; {_CHOOSE}")
            return


def _warn_unread(what: str, label: str, findings: Findings) -> None:
    findings.warn_at(label, f"{what}, since channels.read_headings is false")
