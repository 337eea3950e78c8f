"""A judged plan in words, for the terminal and for the report. `found` is the command's JSON."""

from collections.abc import Iterator
from statistics import fmean
from typing import Any, NamedTuple

from wire.names import counted, figure, listing

# A cell that keeps its channel is named if it loses this share of its rate.
_LOSES = 0.2
# A gain or a loss within this share is the noise of a play.
_NO_CHANGE = 0.02
_RULES = {"standard": "the standard's", "ns-3": "ns-3's", "scenario": "the scenario's"}


class Line(NamedTuple):
    """One without a title goes on from the one before."""

    title: str
    text: str


def change_columns(found: dict[str, Any]) -> dict[str, list[Any]]:
    """By heading, with a row for each change."""
    changes, checks = found["changes"], found["radar_check_s"]
    columns = {
        "cell": [change["cell"] for change in changes],
        "from": [change["from"] or "-" for change in changes],
        "to": [f"{c['to'] or '-'}{' (radar)' if c['cell'] in checks else ''}" for c in changes],
    }
    powers = [_power(*change["tx_dbm"]) for change in changes]
    if any(" to " in text for text in powers):
        columns["dBm"] = powers
    columns["Mbit/s before"] = [change["before"] for change in changes]
    columns["after"] = [change["after"] for change in changes]
    columns["network's gain"] = [percent(change["gain"]) for change in changes]
    if any(change["room"] for change in changes):
        columns["room"] = [c["room"] and "{:.1f} to {:.1f}".format(*c["room"]) for c in changes]
    return columns


def _power(old: float | None, new: float | None) -> str:
    return " to ".join(dict.fromkeys(f"{dbm:.3g}" for dbm in (old, new) if dbm is not None))


def summarize(found: dict[str, Any], is_learned: bool, most_changes: int | None) -> Iterator[Line]:
    before, changes = found["before"], found["changes"]
    proof = (
        "no other plan is allowed"
        if found["is_exact"]
        else "the best found, and a better may exist"
    )
    if is_learned:
        proof = "the plan that the run ended on"
    if most_changes is not None:
        proof = f"as far as --max-changes {most_changes} allows, {proof}"
    count = f"{len(changes) or 'none'} of {len(found['plan']):,} cells change; " if before else ""
    yield Line("plan", f"{count}{proof}")
    yield from _of_the_moves(found)
    if (load := found["counted_load"]) is not None:
        cause = f"the counters show {figure(load)} Mbit/s in all"
        yield Line("load", f"{cause}, and the figures are for a time at which loads fill the air")
    if changes and before:
        yield from (Line("before", _rates(before)), Line("after", _rates(found["after"])))
        yield from _of_the_gain(found)
        yield Line("verdict", _verdict(found))
    else:
        yield Line("after" if before else "rates", _rates(found["after"]))
        means = found["other_draws"]["geometric_means"]
        text = f"geometric mean {figure(fmean(means))} on {_draws(found)}"
        yield Line("elsewhere", f"{text}, and {figure(min(means))} at worst")


def _of_the_moves(found: dict[str, Any]) -> Iterator[Line]:
    changes, checks = found["changes"], found["radar_check_s"]
    for why in dict.fromkeys(change["must_move"] for change in changes if change["must_move"]):
        cells = [change["cell"] for change in changes if change["must_move"] == why]
        yield Line("must move", f"cell {listing(cells)} cannot stay as it is: {why}")
    if found["before"] and (new := [change["cell"] for change in changes if not change["from"]]):
        cause = f"cell {listing(new)} had no channel"
        yield Line("new", f"{cause}, so all means and gains are the others'")
    moved = [change["cell"] for change in changes] if found["before"] else [*found["plan"]]
    for seconds in sorted({checks[cell] for cell in moved if cell in checks}):
        names = listing([cell for cell in moved if checks.get(cell) == seconds])
        wait = "1 minute" if seconds == 60 else f"{seconds // 60} minutes"
        text = f"cell {names} listens in silence for {wait} at each start, and may be evicted"
        yield Line("radar", text)


def _rates(figures: dict[str, Any]) -> str:
    parts = (figure(figures[key]) for key in ("geometric_mean", "sum_rate", "worst_rate"))
    text = "geometric mean {} Mbit/s, sum {}, worst cell {}".format(*parts)
    if figures["room"] is not None:
        text += f"; room for {figures['room']:.2f} times the load, in the mean"
    return text


def _of_the_gain(found: dict[str, Any]) -> Iterator[Line]:
    old, new = found["before"]["cell_rates"], found["after"]["cell_rates"]
    moved, draws = {change["cell"] for change in found["changes"]}, found["other_draws"]
    if losers := [n for n in old if n not in moved and new[n] < (1 - _LOSES) * old[n]]:
        told = [f"{name} ({figure(old[name])} to {figure(new[name])})" for name in losers]
        yield Line("loses", f"cell {listing(told, 6)}, whose channel stays")
    (rule, gain), *others = sorted(found["gains_by_rule"].items(), key=lambda entry: entry[1])
    text = f"{percent(gain)} in the geometric mean"
    if others:
        rest = " and ".join(f"{percent(own)} by {_RULES[name]}" for name, own in others)
        text += f" by {_RULES[rule]} rules, and {rest}"
    yield Line("gain", text)
    interval = f"95% interval {percent(draws['low'])} to {percent(draws['high'])}"
    yield Line("", f"{percent(draws['gain'])} on {_draws(found)}")
    yield Line("", f"({interval}; the worst has {percent(min(draws['gains']))})")
    by = ", by the rules under which the network gains least" if others else ""
    if len(bands := found["gains_by_band"]) > 1:
        yield Line(
            "bands", ", ".join(f"{percent(own)} in {band}" for band, own in bands.items()) + by
        )
    if found["room_gain"] is not None:
        by = ", by the rules under which it gains least" if others else ""
        yield Line("room", f"{percent(found['room_gain'])} for more load{by}")
    if rule != (own := next(iter(found["gains_by_rule"]))):
        of_the_table = f"the table's gain is by {_RULES[rule]}, and " if len(moved) == 1 else ""
        yield Line("rules", f"{of_the_table}all Mbit/s and rooms are by {_RULES[own]}")


def _verdict(found: dict[str, Any]) -> str:
    verdict = found["verdict"]
    if verdict is None:
        return "none, since the warnings leave a doubt of what the input means"
    if verdict == "not sure" and found["gain"] < -_NO_CHANGE:
        return (
            "the gain is not sure, and your scenario itself shows a loss; leave it, or try it out"
        )
    if found["room_verdict"] == "sure" and verdict == "not sure":
        return "as far as the model goes, room is gained for sure, and rate may not be"
    return f"as far as the model goes, the {'plan' if verdict == 'a loss' else 'gain'} is {verdict}"


def _draws(found: dict[str, Any]) -> str:
    draws = found["other_draws"]
    *varied, last = draws["varied"]
    what = f"{', '.join(varied)} and {last}" if varied else last
    return f"{len(draws['geometric_means'])} other draws of {what}"


def percent(share: float) -> str:
    # Adding 0 turns -0.0 into 0.0.
    return f"{round(share, 3) + 0:+.1%}"


def in_a_sentence(found: dict[str, Any]) -> str:
    """For a reader who will not study the figures."""
    changes, count = len(found["changes"]), len(found["plan"])
    if not found["before"]:
        return (
            f"This is a plan for {counted(count, 'radio')}, with no present one to compare it with."
        )
    if not changes:
        return "Leave everything as it is. No change was found that is worth making."
    what = f"The plan changes {changes:,} of {counted(count, 'radio')}."
    if found["gain"] > _NO_CHANGE:
        what += f" When the network is busy, a typical client gets about {found['gain']:.0%} more."
    elif found["gain"] < -_NO_CHANGE:
        what += f" A typical client may get {-found['gain']:.0%} less."
    elif (found["room_gain"] or 0) > _NO_CHANGE:
        what += f" That makes room for about {found['room_gain']:.0%} more load."
    if "sure" in (found["verdict"], found["room_verdict"]):
        return f"{what} The plan gained in every case that was tried."
    return f"{what} It is not sure that the plan gains, so try it out before you keep it."
