"""Finds a policy's class from its name."""

from importlib import import_module

from agents.policy import Policy

BUILT_IN = {
    "smile": "smile:Smile",
    "oracle": "references:Oracle",
    "random": "references:RandomAccess",
}


class UnknownPolicyError(Exception):
    """No policy could be loaded under this name. The message is for the user."""


def find_policy(name: str) -> type[Policy]:
    if name not in BUILT_IN:
        raise UnknownPolicyError(f"there is no policy named {name!r}")
    module, _, attribute = BUILT_IN[name].partition(":")
    policy: type[Policy] = getattr(import_module(f"agents.policies.{module}"), attribute)
    return policy
