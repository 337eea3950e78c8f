"""sweep.json says which of the ledger's runs make up a finished sweep, so that it can be opened."""

import json
from collections.abc import Sequence
from pathlib import Path

from coordinator.migrations.sweep_folders import index_from_runs, upgrade_outcome
from smilenet.sweeping.jobs import Heading
from smilenet.sweeping.ledger import INDEX, LEDGER, Ledger
from smilenet.sweeping.statistics import Series
from wire.errors import InputError
from wire.replacing import write_whole

_VERSION = 1


def write_index(folder: Path, series: Sequence[Series]) -> None:
    """Only if it has changed, so that a figure which is newer than it is known to be current."""
    arms = [
        {
            "scenario": one.arm.scenario,
            "policy": one.arm.policy,
            "varied": one.arm.varied,
            "runs": [
                {
                    "seed": seed,
                    "key": run["key"],
                    "status": run["status"],
                    "own": run.get("own", {}),
                }
                for seed, run in one.runs.items()
            ],
        }
        for one in series
    ]
    path, text = folder / INDEX, json.dumps({"version": _VERSION, "arms": arms}) + "\n"
    if not path.exists() or path.read_bytes() != text.encode():
        write_whole(path, text)


def open_series(folder: Path) -> list[Series]:
    """It changes nothing in the folder."""
    if not folder.exists():
        raise InputError(f"there is no folder {folder}")
    if not (folder / LEDGER).is_file():
        raise InputError(f"{folder} is not a sweep's folder: it has no {LEDGER}")
    path = folder / INDEX if (folder / INDEX).exists() else folder / "runs.csv"
    if not path.exists():
        raise InputError(f"the sweep in {folder} has not finished; the same command resumes it")
    ledger = Ledger((folder / LEDGER).absolute())
    # A run that was tried again has a later line.
    outcomes = {outcome["key"]: upgrade_outcome(outcome) for outcome in ledger.outcomes()}
    try:
        if path.name == INDEX:
            index = json.loads(path.read_bytes())
        else:
            index = index_from_runs(path, outcomes.values())
        if index["version"] > _VERSION:
            raise InputError(f"{folder} is of format version {index['version']}; upgrade smilenet")
        return [
            Series(
                Heading(arm["scenario"], arm["policy"], arm["varied"]),
                {run["seed"]: outcomes[run["key"]] | {"own": run["own"]} for run in arm["runs"]},
            )
            for arm in index["arms"]
        ]
    except KeyError as error:
        raise InputError(f"{path}: damaged, or {LEDGER} is; they lack {error}") from None
    except (ValueError, TypeError) as error:
        raise InputError(f"{path}: damaged: {error}") from None
