"""Commands about scenarios: `scenarios` and `inspect`."""

import json
from typing import Any

from smilenet.commands import options
from smilenet.commands.terminal import best_plan, say, show, show_readings
from smilenet.commands.text_tables import show_table
from wire.names import channel_label, figure, listing

_MOST_ROWS, _MOST_COLUMNS = 20, 12


def scenarios() -> None:
    """List the shipped scenarios, which run by name."""
    from scenarios import headline, shipped

    width = max(map(len, shipped()))
    for name, path in shipped().items():
        print(f"{name:<{width}}  {headline(path)}")


def inspect(
    scenario: options.ScenarioName,
    seed: options.Seed = None,
    slots: options.Slots = None,
    policy: options.PolicyName = None,
    settings: options.Settings = None,
    as_json: options.Json = False,
) -> None:
    """Check a scenario, and show what was understood and what the right answer is."""
    from smilenet.inspection import describe

    loaded = options.load(scenario, options.overrides(seed, slots, policy, settings))
    facts = describe(loaded)
    if as_json:
        print(json.dumps(facts))
    else:
        _show(facts)
    for warning in facts["warnings"][len(loaded.warnings) :]:
        say(f"warning: {warning}")


def _show(facts: dict[str, Any]) -> None:
    def settings(values: dict[str, Any] | None) -> str:
        pairs = (values or {}).items()
        return ", ".join(
            f"{key} {figure(v)}" for key, v in pairs if v is not None and key != "name"
        )

    lines = {
        "scenario": "{name}: {slots:,} slots, seed {seed}".format(**facts),
        "topology": "{cells:,} cells, {edges:,} edges, max degree {max_degree}, "
        "{components:,} components".format(**facts),
        "channels": f"{facts['channels']}, {facts['model']}, top rate {figure(facts['max_rate'])}",
        "radio": _radio(facts["physical"]) if facts["physical"] else "",
        "traffic": _traffic(facts["traffic"]) if facts["traffic"] else "",
        "policy": f"{facts['policy']['name']}  {settings(facts['policy'])}",
        "explores": settings(facts["exploration"]),
        "theorem": _rounded(facts["theorem"] or {}),
        "bound": "" if facts["shares"] else _bound(facts),
        "  terms": _rounded(facts["regret_bound"]["terms"]) if facts["regret_bound"] else "",
        "sum rate": ("" if facts["shares"] else f"{figure(facts['stable_sum_rate'])} stable, ")
        + f"{figure(facts['random_sum_rate'])} by random access",
        "best plan": best_plan(facts),
    }
    for title, text in lines.items():
        if text:
            show(text.rstrip(), title)
    for name, group in facts["groups"].items():
        show(f"{name} runs {group['policy']}: {listing(group['cells']) or 'no cell'}", "group")
    show_readings(facts["files"][:_MOST_ROWS])
    for event in facts["events"][:_MOST_ROWS]:
        show(f"slot {event['slot']:,}: {event['what']}", "event")
    if facts["physical"]:
        print("\nEach cell's link to its station, on its best channel:")
        keys = "distance_m", "tx_dbm", "path_loss_db", "snr_db", "rate"
        links = zip(facts["cell_names"][:_MOST_ROWS], facts["physical"]["links"], strict=False)
        show_table(
            ("cell", "distance, m", "power, dBm", "path loss, dB", "SNR, dB", "rate, Mbit/s"),
            [(cell, *(link[key] for key in keys)) for cell, link in links],
        )
        _show_radios(facts)
    alone = " in Mbit/s, with no other cell on the air" if facts["physical"] else ""
    when = " at the start" if facts["events"] else ""
    print(f"\nMean rates{when}{alone}:")
    labels = [channel_label(at + 1, facts["channel_names"]) for at in range(facts["channels"])]
    plans = {"stable channel": facts["stable_allocation"], "best plan": facts["best_allocation"]}
    if facts["shares"]:
        del plans["stable channel"]
    shown = ["silent", *labels]
    rows = [
        (cell, *(shown[plan[cell] or 0] for plan in plans.values()), *means[:_MOST_COLUMNS])
        for cell, means in zip(facts["cell_names"][:_MOST_ROWS], facts["means"], strict=False)
    ]
    show_table(("cell", *plans, *labels[:_MOST_COLUMNS]), rows)
    if max(facts["cells"], len(facts["events"])) > _MOST_ROWS or facts["channels"] > _MOST_COLUMNS:
        print("--json has the rest.")


def _show_radios(facts: dict[str, Any]) -> None:
    """So that users can check how their scans, design or site list were read."""
    links, outside = facts["physical"]["links"], facts["physical"]["outside"]
    if any(link["tuned_to"] for link in links):
        print("\nEach radio, as the input has it:")
        named = zip(facts["cell_names"][:_MOST_ROWS], links, strict=False)
        show_table(
            ("cell", "channel", "stations", "load, Mbit/s"),
            [(cell, link["tuned_to"], link["stations"], link["load"]) for cell, link in named],
        )
    if any(network["name"] for network in outside):
        print("\nOther people's networks, from the busiest down:")
        busiest = sorted(outside, key=lambda network: -network["duty"])[:_MOST_ROWS]
        show_table(
            ("network", "primary, MHz", "width, MHz", "busy"),
            [
                (n["name"], f"{n['mhz']:g}", 20 + 20 * len(n["bonded"]), f"{n['duty']:.0%}")
                for n in busiest
            ],
        )


def _rounded(values: dict[str, float]) -> str:
    return ", ".join(f"{key} {value:.4g}" for key, value in values.items())


def _bound(facts: dict[str, Any]) -> str:
    if not (bound := facts["regret_bound"]):
        return f"none, since {facts['why_no_bound']}"
    most = facts["slots"] * facts["stable_sum_rate"]
    return (
        f"regret {bound['total']:.4g} by Theorem 1, at epsilon {bound['epsilon']:.4g} and min_gap "
        f"{bound['min_gap']:.4g}; to earn nothing would lose {most:.4g}"
    )


def _radio(radio: dict[str, Any]) -> str:
    states, ghz = radio["fading_states"], " and ".join(map(figure, radio["ghz"]))
    parts = [
        f"access {radio['access']}",
        f"{radio['path_loss']} path loss"
        + ("" if radio["path_loss"] in ("log-distance", "measured") else f" at {ghz} GHz"),
        f"rate by {radio['rate']}",
        f"fading with {states} states" if states > 1 else "no fading",
        f"noise {figure(radio['noise_dbm'])} dBm",
        f"sensing from {figure(radio['sense_dbm'])} dBm",
        f"{len(radio['outside']):,} outside networks",
    ]
    return ", ".join(parts)


def _traffic(traffic: dict[str, Any]) -> str:
    loads = " to ".join(map(figure, sorted({min(traffic["loads"]), max(traffic["loads"])})))
    return (
        f"{traffic['arrivals']}, {loads} packets a slot a cell, buffer {traffic['buffer']:,}; "
        f"a rate of {figure(traffic['packet_rate'])} sends one packet a slot"
    )
