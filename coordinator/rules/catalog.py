"""Which rules a policy is held to, and which faults it is said to survive."""

from typing import Any, NamedTuple

from coordinator.rules.claims import BestResponse
from coordinator.rules.conflicts import Conflicts
from coordinator.rules.ending import Collides, Silent
from coordinator.rules.floods import Floods
from coordinator.rules.locality import Locality
from coordinator.rules.rule import Rule
from coordinator.rules.settling import Settles
from coordinator.rules.smile import Algorithm
from coordinator.rules.stability import Stability
from coordinator.rules.trades import Trades
from formats.findings import suggest

# Those that suit any run. A cell may well be silent for a while, and a flood is no wrong result.
OF_CHECK: tuple[type[Rule], ...] = (
    *(Collides, Conflicts, Stability, Locality),
    *(Algorithm, BestResponse, Trades),
)
# A run that breaks several is reported under the first.
BUILT_IN: tuple[type[Rule], ...] = (Floods, Collides, Silent, Settles, *OF_CHECK[1:])
# These are found by running, and not from the logs. Any run fails by the first two.
RAISES, HANGS, UNREPEATABLE = "raises", "hangs", "unrepeatable"

FAULTS = (
    *("loss", "delay", "duplication", "reordering", "sense_miss"),
    *("cut", "crash", "leave", "join", "restart", "add_edge", "remove_edge", "new_means"),
    *("few_channels", "ties", "fading"),
    *("cut_one_way", "signal_scope", "signal_miss", "clock", "discovery", "forbid"),
    *("radar", "outside", "load"),
)


class Help(NamedTuple):
    """Something that the radio gives unless a scenario takes it away, by one of these faults."""

    what: str
    faults: tuple[str, ...]


HELP = {
    "signals": Help("signals that reach all cells without fail", ("signal_scope", "signal_miss")),
    "clock": Help("one clock for all cells", ("clock",)),
    "neighbors": Help("lists of neighbors that are always right", ("discovery",)),
    "samples": Help("samples of a channel's state, and of what it would pay a lone cell", ()),
}


def rules_of(policy: type) -> dict[str, type[Rule]]:
    """The built-in ones and the policy's `promises`. Raises ValueError, for the user."""
    rules = {rule.name: rule for rule in BUILT_IN}
    for rule in _listed(policy, "promises"):
        if not (isinstance(rule, type) and issubclass(rule, Rule)):
            raise ValueError(f"`promises` lists {rule!r}, which is no subclass of smilenet.Rule")
        name = str(rule.name or rule.__name__)
        if name in (*rules, *FAULTS, RAISES, HANGS, UNREPEATABLE):
            raise ValueError(f"`promises` lists {rule.__name__}, whose name {name!r} is taken")
        if rule.at_end is Rule.at_end and not any(key.startswith("on_") for key in dir(rule)):
            raise ValueError(f"the rule {name} has neither `at_end` nor a method such as `on_send`")
        rules[name] = rule
    return rules


def waived_by(policy: type) -> frozenset[str]:
    """The rules and faults in its `does_not_promise`. Raises ValueError, for the user."""
    known = [*rules_of(policy), UNREPEATABLE, *FAULTS]
    for name in (waived := _listed(policy, "does_not_promise")):
        if name not in known:
            cause = f"`does_not_promise` lists {name!r}, which is no rule or fault"
            raise ValueError(f"{cause}{suggest(str(name), known)}")
    return frozenset(waived)


def relied_on(policy: Any, settings: dict[str, Any]) -> list[str]:
    """The help in its `relies_on`, or in that of its settings. Raises ValueError, for the user."""
    says = hasattr(policy.Settings, "relies_on")
    for name in (needed := _listed(policy.Settings(**settings) if says else policy, "relies_on")):
        if name not in [*HELP]:
            raise ValueError(f"`relies_on` lists {name!r}{suggest(str(name), HELP)}")
    return needed


def _listed(policy: object, attribute: str) -> list[Any]:
    value = getattr(policy, attribute, ())
    return list(value) if isinstance(value, list | tuple | set | frozenset) else [value]
