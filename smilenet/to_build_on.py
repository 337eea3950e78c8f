"""The built-in policies that a user's may extend. Only such a policy's cells load them."""

from agents.policies.smile.algorithm import Smile
from agents.policies.smile_plus.algorithm import SmilePlus

__all__ = ["Smile", "SmilePlus"]
