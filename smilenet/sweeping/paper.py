"""The experiments behind the result figures of Didi and Cohen's paper."""

from typing import Any, NamedTuple

from smilenet.sweeping.jobs import Job, plan_arms


class Experiment(NamedTuple):
    scenario: str
    figure: str
    policies: dict[str, Any]
    seeds: int
    quick_slots: int


_SMILE, _ORACLE = {"smile": "smile"}, {"oracle": "oracle"}
_AUTHORS_GOT = {
    "name": "got",
    "explore": 500,
    "negotiate": 6000,
    "exploit": 6000,
    "epsilon": 0.01,
    "exponent": 1.4,
}

EXPERIMENTS = (
    Experiment("paper-3x5", "sum-rate", {**_SMILE, **_ORACLE, "random": "random"}, 30, 10**5),
    Experiment("paper-50x50", "sum-rate", _SMILE | _ORACLE, 5, 1000),
    Experiment("paper-100x100", "sum-rate", _SMILE | _ORACLE, 5, 300),
    Experiment("paper-100x50", "sum-rate", _SMILE | _ORACLE, 5, 300),
    Experiment(
        "paper-gilbert-elliott",
        "regret-per-ln-t",
        {
            **_SMILE,
            "rca": "rca",
            "dsee": "dsee",
            "dsee, stable allocation": {"name": "dsee", "allocation": "stable"},
            "dssl": "dssl",
            "dssl, no reuse": {"name": "dssl", "scope": "network"},
        },
        30,
        10**4,
    ),
    Experiment(
        "paper-gaussian",
        "regret",
        {
            **_SMILE,
            "de3": "de3",
            "de3, authors' settings": {"name": "de3", "gamma": 100},
            "de3, with reuse": {"name": "de3", "reuse": True},
            "got": "got",
            "got, authors' settings": _AUTHORS_GOT,
        },
        30,
        3 * 10**4,
    ),
)


def paper_jobs(quick: bool) -> list[Job]:
    jobs = []
    for experiment in EXPERIMENTS:
        settings = {"slots": experiment.quick_slots} if quick else {}
        arms, _ = plan_arms([experiment.scenario], experiment.policies, {}, settings)
        seeds = range(1, 1 + (2 if quick else experiment.seeds))
        jobs += [Job(arm, seed) for arm in arms for seed in seeds]
    return jobs
