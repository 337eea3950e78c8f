"""Prints SMPyBandits' cell-slots a second. It runs in an environment of its own.

Usage: python selfish_ucb.py PLAYERS ARMS SLOTS
"""

import contextlib
import importlib.util
import os
import sys
import time

os.environ["MPLBACKEND"] = "Agg"
sys.path.insert(0, importlib.util.find_spec("SMPyBandits").submodule_search_locations[0])
players, arms, slots = map(int, sys.argv[1:])

with open(os.devnull, "w") as null, contextlib.redirect_stdout(null):
    from Arms import Bernoulli
    from Environment import EvaluatorMultiPlayers
    from Policies import UCB
    from PoliciesMultiPlayers import Selfish

    means = [(arm + 1) / (arms + 1) for arm in range(arms)]
    evaluator = EvaluatorMultiPlayers(
        {
            "horizon": slots,
            "repetitions": 1,
            "n_jobs": 1,
            "verbosity": 0,
            "environment": [{"arm_type": Bernoulli, "params": means}],
            "players": Selfish(players, arms, UCB).children,
        }
    )
    began = time.perf_counter()
    evaluator.startAllEnv()
    seconds = time.perf_counter() - began
print(players * slots / seconds)
