"""Tries a policy on small networks: it must make legal requests, end, and repeat by seed."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from smilenet.results import Result
from smilenet.running import is_for_access_points, run

_HORIZONS = (1000, 3000, 10**4, 3 * 10**4, 10**5, 3 * 10**5, 10**6)
_QUICK_SECONDS = 0.1
_RING = {"cells": 4, "generate": "ring"}
_MEANS = {"count": 3, "means": {"uniform": [0.1, 0.9]}}
_FAULTS: dict[str, Any] = {
    "links": {"loss": 0.3},
    "events": [{"at": 500, "crash": 2}, {"at": 900, "restart": 2}],
}
TRIALS: dict[str, dict[str, Any]] = {
    "Markov channels": {"topology": _RING, "channels": _MEANS},
    "a lone cell on Gaussian channels": {
        "topology": {"cells": 1},
        "channels": {"model": "gaussian", "variance": 0.1, **_MEANS},
    },
    "one channel for three cells": {
        "topology": {"cells": 3, "generate": "complete"},
        "channels": {"model": "bernoulli", "means": [0.5]},
    },
    "lost messages and changing neighbors": {"topology": _RING, "channels": _MEANS} | _FAULTS,
}
_ACCESS_POINTS = {
    "topology": {"positions": [[0, 0], [20, 0], [0, 25], [45, 20]]},
    "channels": {"wifi": [36, 40, 52], "widths": [20, 40]},
    "physical": {},
    "radio": {"profile": "access-point"},
}
WIFI_TRIALS: dict[str, dict[str, Any]] = {
    "access points": _ACCESS_POINTS,
    "a lone access point": _ACCESS_POINTS | {"topology": {"positions": [[0, 0]]}},
    "bursty traffic and radar": _ACCESS_POINTS
    | {"traffic": {"load": 5, "arrivals": "on-off"}, "events": [{"at": 900, "radar": 52}]},
    "lost messages and changing neighbors": _ACCESS_POINTS | _FAULTS,
}
_REPEATS = (
    "draw only from self.radio.random, keep no state on the class or the module, "
    "and do not iterate over sets of text"
)


class Finding(NamedTuple):
    trial: str
    fault: str | None


def try_policy(overrides: Mapping[str, Any]) -> Iterator[Finding]:
    """Raises ScenarioError if the policy or its settings cannot be loaded."""

    def attempt(trial: dict[str, Any], slots: int, in_process: bool = True) -> Result:
        base = {"slots": slots, "timeouts": {"policy": 5}}
        result = run(trial | base, overrides=overrides, in_process=in_process)
        if result.status == "interrupted":
            raise KeyboardInterrupt
        return result

    trials = WIFI_TRIALS if is_for_access_points(overrides) else TRIALS
    for at, (title, trial) in enumerate(trials.items()):
        # As far as is quick, since a policy in long stretches does little in a short run.
        for slots in _HORIZONS:
            first = attempt(trial, slots)
            if first.cause or first.summary["wall_seconds"] > _QUICK_SECONDS:
                break
        yield Finding(f"{slots:,} slots of legal requests, with {title}", first.cause)
        if first.cause:
            continue
        for in_process in (True, False) if at == 0 else (True,):
            with _other_hashes():
                again = attempt(trial, slots, in_process)
            fault = None if again.digest == first.digest else f"the digests differ: {_REPEATS}"
            yield Finding(
                f"  and repeats {'by seed' if in_process else 'as processes'}", again.cause or fault
            )


@contextmanager
def _other_hashes() -> Iterator[None]:
    """New processes then order a set of text in another way, as each notebook does."""
    before = os.environ.get("PYTHONHASHSEED", "0")
    os.environ["PYTHONHASHSEED"] = "2" if before == "1" else "1"
    try:
        yield
    finally:
        os.environ["PYTHONHASHSEED"] = before
