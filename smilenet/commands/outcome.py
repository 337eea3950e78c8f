"""A run's result, as the terminal shows it."""

from statistics import fmean
from typing import TYPE_CHECKING, Any

from smilenet.commands.terminal import best_plan, show, show_table
from wire.names import channel_label, figure, listing, printable

if TYPE_CHECKING:
    from coordinator.scenario.load import Scenario
    from smilenet.results import Result

_MOST_ROWS = 20


def show_outcome(scenario: "Scenario", result: "Result") -> None:
    summary, names = result.summary, scenario.laws.names

    def labels(allocation: dict[str, int | None]) -> list[object]:
        return [channel_label(held, names) if held else "silent" for held in allocation.values()]

    hopping, rivals = summary["hopping"], summary["collides_with"]
    held = zip(result.allocation, labels(result.allocation), strict=True)
    columns: dict[str, list[object]] = {
        "cell": [*result.allocation],
        "channel": [f"hops, mostly {label}" if cell in hopping else label for cell, label in held],
    }
    if scenario.shares:
        rivals = summary["shares_with"]
        columns["Mbit/s"] = [*result.cell_rates.values()]
        columns["airtime"] = [f"{share:.0%}" for share in summary["airtime"].values()]
        columns["Mbit/s alone"] = [*summary["means"].values()]
        columns["SINR, dB"] = [sinr and f"{sinr:.1f}" for sinr in summary["sinr_db"].values()]
        columns["shares with"] = [listing(rivals.get(n, ()), 3) or "-" for n in result.allocation]
    else:
        columns["estimate"] = [*summary["estimates"].values()]
        columns["true mean"] = [*summary["means"].values()]
        columns["stable channel"] = labels(result.stable_allocation)
    if not scenario.shares and (hopping or rivals):
        columns["rate"] = [*result.cell_rates.values()]
        columns["slots lost"] = [f"{share:.0%}" for share in summary["collision_shares"].values()]
        columns["collides with"] = [listing(rivals.get(n, ()), 4) or "-" for n in result.allocation]
    if queues := summary.get("cell_traffic"):
        for title in ("throughput", "mean delay", "dropped"):
            columns[title] = [one[title.replace(" ", "_")] for one in queues.values()]
    rows = list(zip(*columns.values(), strict=True))
    if len(rows) > _MOST_ROWS:
        # Those in trouble come first.
        rows.sort(key=lambda r: r[2] if scenario.shares else (r[0] not in rivals, r[1] == r[4]))
    if result.slots:
        show_table(list(columns), rows[:_MOST_ROWS])
        if len(rows) > _MOST_ROWS:
            print(f"and {len(rows) - _MOST_ROWS:,} more in summary.json")
        print()
    cell_slots, worst = result.slots * len(rows), figure(summary["worst_rate"])
    verdict = f"; the allocation is {'stable' if result.is_stable else 'not stable'}"
    stable = f"; the stable allocation has {figure(result.stable_sum_rate)}"
    regret = f"{figure(result.regret)}; cell regret {figure(result.cell_regret)}"
    if scenario.shares:
        # The stable allocation is no goal there.
        verdict = stable = regret = ""
    unit = " Mbit/s" * bool(scenario.physical)
    lines = {
        "result": f"{result.status} after {_time(result.slots, scenario)}{verdict}",
        "sum rate": f"{figure(result.final_sum_rate)}{unit} at the end, "
        f"{figure(result.mean_sum_rate)} over the run{stable}",
        "share": _shares(summary),
        "best plan": result.slots and summary["best_sum_rate"] and best_plan(summary),
        "fairness": summary["fairness"]
        and f"{summary['fairness']:.3f} by Jain's index at the end, "
        f"when the worst cell gets {worst}{unit}",
        "outage": _outage(summary, scenario),
        "retunes": scenario.physical and _retunes(summary["retunes"] or {}),
        "evicted": _evictions(summary["evictions"] or {}),
        "traffic": summary.get("cell_traffic") and _traffic(summary),
        "regret": regret,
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


def _time(slots: int, scenario: "Scenario") -> str:
    ms = scenario.physical.physical.slot_ms if scenario.physical else None
    return f"{slots:,} slots" + (f" ({figure(slots * ms / 1000)} s)" if ms else "")


def _shares(summary: dict[str, Any]) -> str:
    end, mean = summary["share_of_best"], summary["mean_share_of_best"]
    parts = [] if end is None else [f"{end:.1%} of the best plan at the end"]
    if mean is not None:
        parts.append(f"{'about ' * summary['mean_share_is_rough']}{mean:.1%} over the run")
    return ", ".join(parts)


def _retunes(counts: dict[str, int]) -> str:
    total = sum(counts.values())
    return f"{total:,}, and at most {max(counts.values()):,} by one cell" if total else ""


def _evictions(counts: dict[str, int]) -> str:
    total, cells = sum(counts.values()), listing([cell for cell in counts if counts[cell]], 4)
    return f"{total:,} times, radar or a ban closed a channel in use: cell {cells}" if total else ""


def _outage(summary: dict[str, Any], scenario: "Scenario") -> str:
    """On a graph, a short silence is the usual part of an allocation."""
    cell, slots = max(summary["outage"].items(), key=lambda entry: entry[1])
    if slots <= (0 if scenario.shares else summary["slots"] / 100):
        return ""
    text = f"cell {cell} had the longest, of {_time(slots, scenario)}"
    if scenario.shares and (silent := summary["silent_slots"]):
        text += (
            f"; cells were silent for {fmean(silent.values()) / summary['slots']:.2%} of the run"
        )
    return text


def _traffic(summary: dict[str, Any]) -> str:
    from coordinator.scoring.delays import FIGURES

    text = "throughput {throughput}; {dropped} of {arrived} packets dropped"
    if summary["delivered"]:
        text += "; delay {mean_delay} slots in the mean, and at most {p95_delay} for 95%"
    return text.format_map({key: figure(summary[key]) for key in FIGURES})
