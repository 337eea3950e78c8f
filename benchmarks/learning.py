"""How often SMILE ends on the stable allocation, and how its regret grows. Seeds 1 to 100."""

import statistics
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import smilenet
from coordinator.scenario.load import load_scenario

SEEDS = range(1, 101)


def one_run(name: str, overrides: dict, seed: int) -> tuple[bool, float]:
    result = smilenet.run(name, seed=seed, overrides=overrides, in_process=True)
    return result.is_stable, result.cell_regret


def main() -> None:
    with ProcessPoolExecutor() as pool:
        for name in ("paper-3x5", "paper-5x3", "paper-gaussian"):
            scenario = load_scenario(name)
            for mechanism in ("csma", "messages"):
                for factor in (1, 1e6, 1e-3):
                    overrides = {
                        "policy.allocation": mechanism,
                        "channels.means": scenario.laws.means * factor,
                    }
                    if name == "paper-gaussian":
                        overrides["channels.variance"] = 0.05 * factor**2
                    runs = pool.map(partial(one_run, name, overrides), SEEDS)
                    stable = sum(is_stable for is_stable, _ in runs)
                    print(f"{name}, {mechanism}, rates x {factor:g}: {stable} stable", flush=True)
        for slots in (10**5, 10**6, 10**7, 10**8):
            runs = pool.map(partial(one_run, "paper-3x5", {"slots": slots}), SEEDS)
            regret = statistics.fmean(regret for _, regret in runs)
            print(f"paper-3x5, {slots:,} slots: mean cell regret {regret:,.0f}", flush=True)


if __name__ == "__main__":
    main()
