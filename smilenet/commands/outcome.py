"""A run's result, as the terminal shows it."""

from statistics import fmean
from typing import TYPE_CHECKING, Any, NamedTuple

from smilenet.commands.terminal import best_plan, show
from smilenet.commands.text_tables import show_table
from wire.names import channel_label, counted, figure, listing, printable

if TYPE_CHECKING:
    from coordinator.scenario.load import Scenario
    from smilenet.results import Result

_MOST_ROWS = 20


class _View(NamedTuple):
    """What is shown in one way where neighbors collide, and in another where they share."""

    columns: dict[str, list[object]]
    # A key for each cell, by which those in trouble sort first.
    trouble: list[Any]
    outage: str
    verdict: str = ""
    stable: str = ""
    regret: str = ""


def show_outcome(scenario: "Scenario", result: "Result") -> None:
    summary = result.summary
    view = _shared_air(scenario, result) if scenario.shares else _collisions(scenario, result)
    if result.slots:
        _show_cells(scenario, result, view)
        if summary["groups"]:
            _show_groups(scenario, summary["groups"])
    unit = " Mbit/s" if scenario.physical else ""
    cell_slots, worst = result.slots * len(result.allocation), figure(summary["worst_rate"])
    lines = {
        "result": f"{result.status} after {_time(result.slots, scenario)}{view.verdict}",
        "sum rate": f"{figure(result.final_sum_rate)}{unit} at the end, "
        f"{figure(result.mean_sum_rate)} over the run{view.stable}",
        "converged": result.slots and _convergence(summary, scenario),
        "share": _shares(summary),
        "best plan": result.slots and summary["best_sum_rate"] and best_plan(summary),
        "fairness": summary["fairness"]
        and f"{summary['fairness']:.3f} by Jain's index at the end, "
        f"when the worst cell gets {worst}{unit}",
        "outage": view.outage,
        "retunes": scenario.physical and _retunes(summary["retunes"] or {}),
        "evicted": _evictions(summary["evictions"] or {}),
        "traffic": summary.get("cell_traffic") and _traffic(summary),
        "regret": view.regret,
        "collided": result.collisions
        and f"{result.collisions:,} of {cell_slots:,} cell-slots "
        f"({figure(float(f'{100 * result.collisions / cell_slots:.2g}'))}%)",
        "lost": listing([f"cell {e['cell']} at slot {e['slot']:,}" for e in summary["lost"]]),
        "digest": result.digest,
    }
    for title, text in lines.items():
        if text:
            show(text, title)
    if result.folder:
        place = result.folder / "logs" if scenario.spec.logs else result.folder
        print(printable(f"{'logs' if scenario.spec.logs else 'folder':<9} {place}"), flush=True)


def _collisions(scenario: "Scenario", result: "Result") -> _View:
    summary, cells = result.summary, result.allocation
    rivals, goal, title = summary["collides_with"], result.stable_allocation, "stable channel"
    verdict = f"; the allocation is {'stable' if result.is_stable else 'not stable'}"
    if scenario.mix.traits.seeks_largest_sum and summary["best_allocation"]:
        goal, title, verdict = summary["best_allocation"], "best plan", ""
    columns: dict[str, list[object]] = {
        "estimate": [*summary["estimates"].values()],
        "true mean": [*summary["means"].values()],
        title: [_label(channel, scenario) for channel in goal.values()],
    }
    if summary["hopping"] or rivals:
        columns["rate"] = [*result.cell_rates.values()]
        columns["slots lost"] = [f"{share:.0%}" for share in summary["collision_shares"].values()]
        columns["collides with"] = [listing(rivals.get(cell, ()), 4) or "-" for cell in cells]
    in_place = {cell for cell in cells if cells[cell] == goal[cell]} - {*summary["hopping"]}
    return _View(
        columns,
        trouble=[(cell not in rivals, cell in in_place) for cell in cells],
        # A short silence is the usual part of an allocation.
        outage=_outage(summary, scenario, longer_than=summary["slots"] / 100),
        verdict=verdict,
        stable=f"; the stable allocation has {figure(result.stable_sum_rate)}",
        regret=_regrets(summary),
    )


def _regrets(summary: dict[str, Any]) -> str:
    text = f"{figure(summary['regret'])}; cell regret {figure(summary['cell_regret'])}"
    if (against_best := summary["regret_against_best"]) is not None:
        about = "about " if summary["mean_share_is_rough"] else ""
        text += f"; regret against the best plan {about}{figure(against_best)}"
    return text


def _shared_air(scenario: "Scenario", result: "Result") -> _View:
    summary, rivals = result.summary, result.summary["shares_with"]
    columns: dict[str, list[object]] = {
        "Mbit/s": [*result.cell_rates.values()],
        "airtime": [f"{share:.0%}" for share in summary["airtime"].values()],
        "Mbit/s alone": [*summary["means"].values()],
        "SINR, dB": [sinr and f"{sinr:.1f}" for sinr in summary["sinr_db"].values()],
        "shares with": [listing(rivals.get(cell, ()), 3) or "-" for cell in result.allocation],
    }
    outage = _outage(summary, scenario, longer_than=0)
    if outage and (silent := summary["silent_slots"]):
        share = fmean(silent.values()) / summary["slots"]
        outage += f"; cells were silent for {share:.2%} of the run"
    return _View(columns, trouble=columns["Mbit/s"], outage=outage)


def _show_cells(scenario: "Scenario", result: "Result", view: _View) -> None:
    hopping = result.summary["hopping"]
    labels = {cell: _label(channel, scenario) for cell, channel in result.allocation.items()}
    columns: dict[str, list[object]] = {
        "cell": [*labels],
        **_group_column(result),
        "channel": [f"hops, mostly {text}" if n in hopping else text for n, text in labels.items()],
        **view.columns,
    }
    if queues := result.summary.get("cell_traffic"):
        for title in ("throughput", "mean delay", "dropped"):
            columns[title] = [one[title.replace(" ", "_")] for one in queues.values()]
    rows = list(zip(*columns.values(), strict=True))
    if len(rows) > _MOST_ROWS:
        rows = [rows[at] for at in sorted(range(len(rows)), key=view.trouble.__getitem__)]
    show_table(list(columns), rows[:_MOST_ROWS])
    if len(rows) > _MOST_ROWS:
        print(f"and {len(rows) - _MOST_ROWS:,} more in summary.json")
    print()


def _group_column(result: "Result") -> dict[str, list[object]]:
    groups = result.summary["groups"].items()
    names = {cell: name for name, group in groups for cell in group["cells"]}
    return {"group": [names[cell] for cell in result.allocation]} if names else {}


def _show_groups(scenario: "Scenario", groups: dict[str, Any]) -> None:
    columns = {"mean_cell_rate": "rate a cell", "final_cell_rate": "at the end"}
    if scenario.shares:
        columns |= {"worst_rate": "worst", "retunes": "retunes"}
    else:
        columns |= {"regret": "regret", "collisions": "collided"}
    if scenario.traffic:
        columns["dropped"] = "dropped"
    rows = [
        (
            name,
            ", then ".join([group["policy"], *group["later_policies"]]),
            len(group["cells"]),
            *map(group.get, columns),
        )
        for name, group in groups.items()
    ]
    show_table(("group", "policy", "cells", *columns.values()), rows, 2)
    print()


def _label(channel: int | None, scenario: "Scenario") -> str:
    return channel_label(channel, scenario.laws.names) if channel else "silent"


def _time(slots: int, scenario: "Scenario") -> str:
    ms = scenario.physical.physical.slot_ms if scenario.physical else None
    return f"{slots:,} slots" + (f" ({figure(slots * ms / 1000)} s)" if ms else "")


def _convergence(summary: dict[str, Any], scenario: "Scenario") -> str:
    from coordinator.scoring.over_time import NEAR

    if not (periods := summary["best_over_time"]):
        return ""
    slots, start = summary["time_to_converge"], periods[-1]["slot"]
    if slots is None:
        return f"no: the sum rate did not stay within {NEAR:.0%} of its end for long enough"
    since = f", counted from the change at slot {start:,}" if start else ""
    return f"after {_time(slots, scenario)}{since}"


def _shares(summary: dict[str, Any]) -> str:
    end, mean = summary["share_of_best"], summary["mean_share_of_best"]
    parts = [] if end is None else [f"{end:.1%} of the best plan at the end"]
    if mean is not None:
        about = "about " if summary["mean_share_is_rough"] else ""
        parts.append(f"{about}{mean:.1%} over the run")
    return ", ".join(parts)


def _retunes(counts: dict[str, int]) -> str:
    total = sum(counts.values())
    return f"{total:,}, and at most {max(counts.values()):,} by one cell" if total else ""


def _evictions(counts: dict[str, int]) -> str:
    total, cells = sum(counts.values()), listing([cell for cell in counts if counts[cell]], 4)
    return (
        f"{counted(total, 'time')}, radar or a ban closed a channel in use: cell {cells}"
        if total
        else ""
    )


def _outage(summary: dict[str, Any], scenario: "Scenario", longer_than: float) -> str:
    cell, slots = max(summary["outage"].items(), key=lambda entry: entry[1])
    if slots <= longer_than:
        return ""
    return f"cell {cell} had the longest, of {_time(slots, scenario)}"


def _traffic(summary: dict[str, Any]) -> str:
    from coordinator.scoring.delays import FIGURES

    text = "throughput {throughput}; {dropped} of {arrived} packets dropped"
    if summary["delivered"]:
        text += "; delay {mean_delay} slots in the mean, and at most {p95_delay} for 95%"
    return text.format_map({key: figure(summary[key]) for key in FIGURES})
