"""Compiles the modules that a run imports, after an install that compiled none.

Compiling every module of every dependency would take most of the install's time. Python compiles
any other one when it is first needed. With the argument `kernels`, it compiles those too.
"""

import sys
from importlib import import_module

from wire.child import fork

# Two lots of about equal work.
_IMPORTED = (
    (
        "smilenet.commands.app",
        "smilenet.running",
        "smilenet.page.report",
        "rich.progress",
        "networkx",
    ),
    ("scipy.optimize", "scipy.spatial"),
)


def _load(modules: tuple[str, ...]) -> None:
    sys.dont_write_bytecode = False
    for module in modules:
        import_module(module)


def _compile_kernels() -> None:
    import numpy as np

    import smilenet
    from medium.channels.stepping import Stepper

    Stepper([[]]).walk_compiled(0, np.zeros(1))
    # Too many cells to try every plan.
    network = {"topology": {"cells": 9, "generate": "grid"}, "physical": {}}
    smilenet.run(network, policy="best", slots=1, in_process=True)


if __name__ == "__main__":
    children = [fork(_load, modules) for modules in _IMPORTED]
    statuses = [child.wait() for child in children]
    if any(statuses):
        sys.exit("smilenet cannot be imported")
    if sys.argv[1:] == ["kernels"]:
        _compile_kernels()
