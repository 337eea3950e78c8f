"""A recommended plan and what it gains, as the terminal shows them."""

from statistics import fmean
from typing import Any

from smilenet.commands.terminal import show
from smilenet.commands.text_tables import show_table
from wire.names import figure, listing

# A cell that keeps its channel is named if it loses this share of its rate.
_LOSES = 0.2
_RULES = {"standard": "the standard's", "ns-3": "ns-3's", "scenario": "the scenario's"}


def show_plan(found: dict[str, Any], is_learned: bool, most_changes: int | None) -> None:
    before, after, changes = found["before"], found["after"], found["changes"]
    if changes and before:
        _show_changes(found)
    elif not before:
        rows = [[name, c or "-", after["cell_rates"][name]] for name, c in found["plan"].items()]
        show_table(["cell", "channel", "Mbit/s"], rows, 2)
        print()
    proof = "no plan is better" if found["is_exact"] else "the best found, and a better may exist"
    if is_learned:
        proof = "the plan that the run ended on"
    if most_changes is not None:
        proof = f"as far as --max-changes {most_changes} allows, {proof}"
    count = f"{len(changes) or 'none'} of {len(found['plan']):,} cells change; " if before else ""
    show(f"{count}{proof}", "plan")
    _show_reasons(found)
    if changes and before:
        _show_figures(before, "before")
    _show_figures(after, "after" if before else "rates")
    if changes and before:
        _show_gains(found)
    else:
        means = found["other_draws"]["geometric_means"]
        text = f"geometric mean {figure(fmean(means))} on {_draws(found)}"
        show(f"{text}, and {figure(min(means))} at worst", "elsewhere")


def _show_changes(found: dict[str, Any]) -> None:
    changes, checks = found["changes"], found["radar_check_s"]
    columns: dict[str, list[object]] = {
        "cell": [change["cell"] for change in changes],
        "from": [change["from"] or "-" for change in changes],
        "to": [f"{c['to'] or '-'}{' (radar)' if c['cell'] in checks else ''}" for c in changes],
        "Mbit/s before": [change["before"] for change in changes],
        "after": [change["after"] for change in changes],
        "network's gain": [_percent(change["gain"]) for change in changes],
    }
    if any(change["room"] for change in changes):
        columns["room"] = [c["room"] and "{:.1f} to {:.1f}".format(*c["room"]) for c in changes]
    show_table([*columns], zip(*columns.values(), strict=True), 3)
    print()


def _show_reasons(found: dict[str, Any]) -> None:
    changes, checks = found["changes"], found["radar_check_s"]
    for why in dict.fromkeys(change["must_move"] for change in changes if change["must_move"]):
        cells = [change["cell"] for change in changes if change["must_move"] == why]
        show(f"cell {listing(cells)} cannot stay as it is: {why}", "must move")
    if found["before"] and (new := [change["cell"] for change in changes if not change["from"]]):
        show(f"cell {listing(new)} had no channel, so all means and gains are the others'", "new")
    moved = [change["cell"] for change in changes] if found["before"] else [*found["plan"]]
    for seconds in sorted({checks[cell] for cell in moved if cell in checks}):
        names = listing([cell for cell in moved if checks.get(cell) == seconds])
        wait = "1 minute" if seconds == 60 else f"{seconds // 60} minutes"
        show(
            f"cell {names} listens in silence for {wait} at each start, and may be evicted", "radar"
        )


def _show_figures(figures: dict[str, Any], title: str) -> None:
    parts = (figure(figures[key]) for key in ("geometric_mean", "sum_rate", "worst_rate"))
    text = "geometric mean {} Mbit/s, sum {}, worst cell {}".format(*parts)
    if figures["room"] is not None:
        text += f"; room for {figures['room']:.2f} times the load, in the mean"
    show(text, title)


def _show_gains(found: dict[str, Any]) -> None:
    old, new = found["before"]["cell_rates"], found["after"]["cell_rates"]
    moved, draws = {change["cell"] for change in found["changes"]}, found["other_draws"]
    if losers := [n for n in old if n not in moved and new[n] < (1 - _LOSES) * old[n]]:
        told = [f"{name} ({figure(old[name])} to {figure(new[name])})" for name in losers]
        show(f"cell {listing(told, 6)}, whose channel stays", "loses")
    (rule, gain), *others = sorted(found["gains_by_rule"].items(), key=lambda entry: entry[1])
    text = f"{_percent(gain)} in the geometric mean"
    if others:
        rest = " and ".join(f"{_percent(own)} by {_RULES[name]}" for name, own in others)
        text += f" by {_RULES[rule]} rules, and {rest}"
    show(text, "gain")
    interval = f"95% interval {_percent(draws['low'])} to {_percent(draws['high'])}"
    show(f"{_percent(draws['gain'])} on {_draws(found)}", " ")
    show(f"({interval}; the worst has {_percent(min(draws['gains']))})", " ")
    if found["room_gain"] is not None:
        by = ", by the rules under which it gains least" if others else ""
        show(f"{_percent(found['room_gain'])} for more load{by}", "room")
    if rule != (own := next(iter(found["gains_by_rule"]))):
        text = f"the table's gains are by {_RULES[rule]}, and all Mbit/s and rooms by {_RULES[own]}"
        show(text, "rules")
    if found["verdict"] is None:
        show("none, since the warnings leave a doubt of what the input means", "verdict")
    elif found["room_verdict"] == "sure" and found["verdict"] == "not sure":
        show("as far as the model goes, room is gained for sure, and rate may not be", "verdict")
    elif found["verdict"] == "a loss":
        show("as far as the model goes, the plan is a loss", "verdict")
    else:
        show(f"as far as the model goes, the gain is {found['verdict']}", "verdict")


def _draws(found: dict[str, Any]) -> str:
    draws = found["other_draws"]
    *varied, last = draws["varied"]
    what = f"{', '.join(varied)} and {last}" if varied else last
    return f"{len(draws['geometric_means'])} other draws of {what}"


def _percent(share: float) -> str:
    # Adding 0 turns -0.0 into 0.0.
    return f"{round(share, 3) + 0:+.1%}"
