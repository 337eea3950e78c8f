"""The experiments behind the result figures of Didi and Cohen's paper."""

from typing import Any, NamedTuple

from smilenet.sweeping.jobs import Job, plan_arms


class Experiment(NamedTuple):
    scenario: str
    figures: tuple[str, ...]
    policies: dict[str, Any]
    seeds: int
    quick_slots: int


_SMILE, _ORACLE, _RANDOM = {"smile": "smile"}, {"oracle": "oracle"}, {"random": "random"}
_PLUS = {"smile-plus": "smile-plus"}
# Settings are the best that benchmarks/tuning.py finds for each scenario, or else the defaults are.
_MARKOV, _MARKOV_COMPLETE = {"kappa": 0.64, "min_gap": 0.44}, {"kappa": 0.192, "min_gap": 0.44}
_GAUSSIAN = {"kappa": 0.00322, "min_gap": 0.0449}
_RATES = "sum-rate", "cell-rates"

EXPERIMENTS = (
    Experiment("paper-3x5", (*_RATES, "regret-bound"), _SMILE | _ORACLE | _RANDOM, 30, 10**5),
    Experiment("paper-5x3", _RATES, _SMILE | _ORACLE | _RANDOM, 30, 10**4),
    Experiment("paper-topology-change", _RATES, _SMILE | _ORACLE | _RANDOM, 30, 3 * 10**5),
    Experiment("paper-50x50", ("sum-rate",), _SMILE | _ORACLE, 5, 1000),
    Experiment("paper-100x100", ("sum-rate",), _SMILE | _ORACLE, 5, 300),
    Experiment("paper-100x50", ("sum-rate",), _SMILE | _ORACLE, 5, 300),
    Experiment(
        "paper-gilbert-elliott",
        ("regret-per-ln-t",),
        {
            **_SMILE,
            "smile, tuned": {"name": "smile", **_MARKOV},
            "rca, as designed": {"name": "rca", "players": 3, "exploration": 0.256},
            "dsee, as designed": {"name": "dsee", "players": 3, "exploration": 16},
            "dssl, as designed": {"name": "dssl", "scope": "network", **_MARKOV},
            "rca, extended": "rca",
            "dsee, extended": "dsee",
            "dssl, extended": {"name": "dssl", **_MARKOV},
        },
        30,
        10**4,
    ),
    Experiment(
        "paper-gilbert-elliott-complete",
        ("regret-per-ln-t",),
        {
            **_SMILE,
            "smile, tuned": {"name": "smile", **_MARKOV_COMPLETE},
            "rca": "rca",
            "dsee": {"name": "dsee", "exploration": 16},
            "dssl": {"name": "dssl", "scope": "network", **_MARKOV_COMPLETE},
            **_PLUS,
        },
        30,
        3000,
    ),
    Experiment(
        "paper-gaussian",
        ("regret",),
        {
            **_SMILE,
            "smile, tuned": {"name": "smile", **_GAUSSIAN},
            "de3, as designed": {"name": "de3", "scope": "network"},
            "got, as designed": {"name": "got", "unit": 1},
            "de3, extended": "de3",
            "de3, extended with reuse": {"name": "de3", "reuse": True, "gamma": 1},
            "got, rescaled": "got",
        },
        30,
        3 * 10**4,
    ),
    Experiment(
        "paper-gaussian-complete",
        ("regret",),
        {
            **_SMILE,
            "smile, tuned": {"name": "smile", **_GAUSSIAN},
            "de3": {"name": "de3", "scope": "network"},
            "got": {"name": "got", "unit": 1, "epsilon": 0.1, "exponent": 4.8},
            **_PLUS,
        },
        30,
        3000,
    ),
    Experiment(
        "paper-ties",
        ("regret",),
        {
            **_SMILE,
            "smile, tuned": {"name": "smile", "kappa": 0.001, "min_gap": 0.055},
            "mctopm, as designed": {"name": "mctopm", "players": 6},
            "mctopm, extended": {"name": "mctopm", "exploration": 0.25},
            "selfish": {"name": "selfish", "exploration": 0.5},
        },
        30,
        500,
    ),
    Experiment(
        "paper-fig07",
        ("regret",),
        {f"epsilon {value}": {"name": "smile", "epsilon": value} for value in (0, 0.05, 0.5)},
        30,
        10**4,
    ),
    Experiment("paper-fig13", ("sum-rate",), _SMILE | _ORACLE | _RANDOM, 10, 3000),
    Experiment("paper-fig14", ("mean_delay",), _SMILE | _ORACLE | _RANDOM, 5, 3000),
)


def paper_jobs(quick: bool) -> list[Job]:
    jobs = []
    for experiment in EXPERIMENTS:
        settings = {"slots": experiment.quick_slots} if quick else {}
        arms, _ = plan_arms([experiment.scenario], experiment.policies, {}, settings)
        seeds = range(1, 1 + (2 if quick else experiment.seeds))
        jobs += [Job(arm, seed) for arm in arms for seed in seeds]
    return jobs
