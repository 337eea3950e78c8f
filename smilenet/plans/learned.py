"""The plan that a run ended on, in the channels of the scenario that is being planned."""

from coordinator.scenario.load import Scenario
from coordinator.scenario.stored import ran_to_its_end
from physics.wifi_channels import band_of
from smilenet.reading.folder import Run
from wire.errors import InputError
from wire.names import listing, printable


def learned_plan(run: Run, scenario: Scenario, warnings: list[str]) -> list[int]:
    summary, cells, known = run.summary or {}, scenario.graph.cells, scenario.laws.channels
    if not ran_to_its_end(summary):
        raise InputError(f"{run.path} did not run to its end, so it has no plan")
    if odd := sorted({*cells} ^ {*run.cells}):
        raise InputError(f"{run.path} is of another network: only one has cell {listing(odd)}")
    if hopping := summary["hopping"]:
        warnings.append(f"cell {listing(hopping)} was still hopping; it gets its most used channel")
    names = run.channel_names or [str(at + 1) for at in range(len(run.facts["means"][0]))]
    places = {known.name(at + 1): at + 1 for at in range(known.count or 0)}
    held = [names[at - 1] if (at := summary["allocation"][cell]) else None for cell in cells]
    if missing := sorted({name for name in held if name} - places.keys()):
        cause = f"its plan has the channel {printable(missing[0])}, which the scenario lacks"
        raise InputError(f"{run.path}: {cause}")
    mhz = run.facts.get("constants", {}).get("mhz") or ()
    for name, own in zip(names, mhz if scenario.laws.wifi else (), strict=False):
        if name in held and band_of(own) != band_of(known.wifi[places[name] - 1][0]):
            cause = f"its {printable(name)} is in {band_of(own):g} GHz, and the scenario's is not"
            raise InputError(f"{run.path}: {cause}")
    return [places[name] if name else 0 for name in held]
