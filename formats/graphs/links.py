"""Tables of who hears whom, in which a weight decides whether a pair interferes."""

from collections import defaultdict

from formats.graphs.weights import (
    LOW_IS_NEAR,
    Judge,
    is_unheard,
    kind_of,
    read_weight,
    without_unit,
)
from formats.headings import heading, length_unit
from formats.options import GraphOptions
from formats.tables.first_column import is_clock_title
from formats.tables.records import Records
from formats.tables.table import field_of, looks_numeric
from wire.names import listing

Pair = tuple[str, str]
NOT_FOR_RADIO = (
    "a physical radio needs a site list, or a matrix or table of path loss or received power"
)
_KEEP = "topology.where: {{{}: ...}} keeps one kind, and topology.ignore ends this warning"
_ADVICE = {
    "unit": "weights are compared as they are written; " + _KEEP,
    "channel": "links on every band and channel are edges; " + _KEEP,
    "kind": "links of every kind are edges; " + _KEEP,
}


def weigh(
    records: Records, named: list[Pair], options: GraphOptions, form: str
) -> tuple[dict[Pair, float], str | None]:
    """The pairs that interfere, with their weights, and their kind. `named` has each row's pair."""
    passing, kind = dict.fromkeys(named, 1.0), None
    if options.weighs:
        at = _find_weight(records, options)
        title = heading(records.titles[at])
        records.take("weight", at)
        passing, kind = _passing_pairs(records, named, at, options), kind_of(title)
        kind = "gain" if "gain" in title else kind
    elif "weight" in (options.columns or {}):
        cause = "`weight` needs `threshold` or `below` beside it"
        records.findings.fail(("topology", "columns"), cause)
    else:
        _warn_of_unused_weights(records)
    records.settle(at for at in records.free() if len({*records.column(at)}) == 1)
    records.account(form, _ADVICE)
    return passing, kind


def has_levels(records: Records) -> bool:
    kinds = (kind_of(heading(records.titles[at])) for at in _numeric_columns(records))
    return any(kind in ("path loss", "received power") for kind in kinds)


def _find_weight(records: Records, options: GraphOptions) -> int:
    findings, label, titles = records.findings, records.label, records.titles
    if wanted := (options.columns or {}).get("weight"):
        return records.find(wanted)
    numeric = _numeric_columns(records)
    kinds = {at: kind_of(heading(titles[at])) for at in numeric}
    if options.keeps_levels:
        fitting = [at for at in numeric if kinds[at] in ("path loss", "received power")]
    elif options.below is not None:
        fitting = [at for at in numeric if kinds[at] in LOW_IS_NEAR]
    else:
        kind = "received power" if (options.threshold or 0) < 0 else "link quality"
        fitting = [at for at in numeric if kinds[at] == kind]
    if len(fitting) != 1 and (options.threshold or 0) < 0:
        fitting = [at for at in fitting or numeric if field_of(records.rows[0], at)[:1] == "-"]
    plain = [at for at in numeric if heading(titles[at]) in ("weight", "value")]
    found = fitting or plain or numeric
    if len(found) != 1:
        among = listing([*map(records.title, found)])
        cause = f"the weights may be in column {among}" if found else "it has no column of weights"
        if options.keeps_levels and not found:
            findings.fail_at(label, NOT_FOR_RADIO)
        findings.fail_at(label, f"{cause}; name one in topology.columns: {{weight: ...}}")
    if len(numeric) > 1:
        remedy = "topology.columns: {weight: ...} chooses by hand"
        findings.warn_at(label, f"took {records.title(found[0])} as the weight; {remedy}")
    return found[0]


def _passing_pairs(
    records: Records, named: list[Pair], at: int, options: GraphOptions
) -> dict[Pair, float]:
    """The rows of one direction are averaged."""
    table, findings, title = records.table, records.findings, records.title(at)
    table.settle_decimal(records.column(at))
    known: dict[str, float | None] = {}
    weighed: list[tuple[Pair, float]] = []
    with findings.all_or_nothing():
        for row, pair in zip(records.rows, named, strict=True):
            if (field := field_of(row, at)) not in known:
                try:
                    known[field] = read_weight(table, field)
                except ValueError as error:
                    findings.add_at(table.place(row), f"column {title}: {error}")
            if (weight := known.get(field)) is not None and pair[0] != pair[1]:
                weighed.append((pair, weight))
    kind = kind_of(heading(title))
    judge = Judge([weight for _, weight in weighed], kind, table.label, options, findings)
    unit = length_unit(title) if kind == "distance" else None
    if unit or judge.in_dbm or kind == "path loss":
        records.note_unit(at, unit.name if unit else "dB" if kind == "path loss" else "dBm")
    if unit and unit.factor != 1:
        findings.warn_at(
            table.label, f"topology.below is taken to be in {unit.name}, as {title} is"
        )
    heard = defaultdict(list)
    for pair, weight in weighed:
        if judge.hears(weight):
            heard[pair].append(weight)
    if repeated := sum(len(weights) > 1 for weights in heard.values()):
        cause = f"averaged the repeated rows of {repeated:,} of its links"
        findings.warn_at(table.label, f"{cause}; topology.where can keep those of one band or time")
    if silent := sum(one != other for one, other in named) - sum(map(len, heard.values())):
        findings.warn_at(table.label, f"{title} says unheard in {silent:,} of its rows")
    means = {pair: _mean(weights) for pair, weights in heard.items()}
    return {pair: mean for pair, mean in means.items() if judge.passes(mean)}


def _warn_of_unused_weights(records: Records) -> None:
    for at in _numeric_columns(records):
        fields = set(records.column(at))
        against = any(field.startswith("-") or field in ("0", "0.0", "0,0") for field in fields)
        if kind_of(heading(records.titles[at])) or (against and at == 2):
            name = "weight" if records.title(at).isdigit() else records.titles[at]
            cause = f"every listed pair is an edge, whatever its {name}"
            records.findings.warn_at(records.label, f"{cause}; see topology.threshold and below")
            return


def _mean(weights: list[float]) -> float:
    """Rounded, so that a mean which is on the threshold on paper does not pass it."""
    return weights[0] if len(weights) == 1 else float(f"{sum(weights) / len(weights):.12g}")


def _numeric_columns(records: Records) -> list[int]:
    found = []
    for at in records.free():
        if (title := records.titles[at]) and is_clock_title(title):
            continue
        fields = [f for row in records.rows[:200] if not is_unheard(f := field_of(row, at))]
        numbers = sum(looks_numeric(without_unit(field)) for field in fields)
        if 2 * numbers > len(fields) or (fields and kind_of(heading(title))):
            found.append(at)
    return found
