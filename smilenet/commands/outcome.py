"""A run's result, as the terminal shows it."""

from typing import TYPE_CHECKING, Any

from smilenet.commands.terminal import best_plan, show, show_table
from wire.names import figure, listing, printable

if TYPE_CHECKING:
    from coordinator.scenario.load import Scenario
    from smilenet.results import Result

_MOST_ROWS = 20


def show_outcome(scenario: "Scenario", result: "Result") -> None:
    names = scenario.laws.names

    def label(channel: int | None) -> str:
        if channel is None:
            return "silent"
        return f"{channel} ({names[channel - 1]})" if names else str(channel)

    summary = result.summary
    hopping, rivals = summary["hopping"], summary["collides_with"]
    columns: dict[str, list[object]] = {
        "cell": [*result.allocation],
        "channel": [
            f"hops, mostly {label(held)}" if name in hopping else label(held)
            for name, held in result.allocation.items()
        ],
        "estimate": [*summary["estimates"].values()],
        "true mean": [*summary["means"].values()],
        "stable channel": [*map(label, result.stable_allocation.values())],
    }
    if scenario.shares:
        rivals = summary["shares_with"]
        columns["stable channel"] = [
            label(c) if c else "none" for c in result.stable_allocation.values()
        ]
        columns = {"mean alone" if key == "true mean" else key: c for key, c in columns.items()}
        columns["Mbit/s"] = [*result.cell_rates.values()]
        columns["airtime"] = [f"{share:.0%}" for share in summary["airtime"].values()]
        columns["SINR, dB"] = [sinr and f"{sinr:.1f}" for sinr in summary["sinr_db"].values()]
        columns["shares with"] = [listing(rivals.get(n, ()), 3) or "-" for n in result.allocation]
    elif hopping or rivals:
        columns["rate"] = [*result.cell_rates.values()]
        columns["slots lost"] = [f"{share:.0%}" for share in summary["collision_shares"].values()]
        columns["collides with"] = [listing(rivals.get(n, ()), 4) or "-" for n in result.allocation]
    if queues := summary.get("cell_traffic"):
        for title in ("throughput", "mean delay", "dropped"):
            columns[title] = [one[title.replace(" ", "_")] for one in queues.values()]
    rows = list(zip(*columns.values(), strict=True))
    if len(rows) > _MOST_ROWS:
        rows.sort(key=lambda row: (row[0] not in rivals, row[1] == row[4]))
    if result.slots:
        show_table(list(columns), rows[:_MOST_ROWS])
        if len(rows) > _MOST_ROWS:
            print(f"and {len(rows) - _MOST_ROWS:,} more in summary.json")
        print()
    verdict = "stable" if result.is_stable else "not stable"
    cell_slots, worst = result.slots * len(rows), figure(summary["worst_rate"])
    share = summary["share_of_best"]
    lines = {
        "result": f"{result.status} after {result.slots:,} slots; the allocation is {verdict}",
        "sum rate": f"{figure(result.final_sum_rate)} at the end, {figure(result.mean_sum_rate)} "
        f"over the run; the stable allocation has {figure(result.stable_sum_rate)}",
        "best plan": share is not None and f"{share:.1%} reached, of {best_plan(summary)}",
        "fairness": summary["fairness"]
        and f"{summary['fairness']:.3f} by Jain's index; the worst cell gets {worst}",
        "traffic": summary.get("cell_traffic") and _traffic(summary),
        "regret": f"{figure(result.regret)}; cell regret {figure(result.cell_regret)}",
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


def _traffic(summary: dict[str, Any]) -> str:
    from coordinator.scoring.delays import FIGURES

    text = "throughput {throughput}; {dropped} of {arrived} packets dropped"
    if summary["delivered"]:
        text += "; delay {mean_delay} slots in the mean, and at most {p95_delay} for 95%"
    return text.format_map({key: figure(summary[key]) for key in FIGURES})
