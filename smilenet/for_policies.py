"""The exports that a policy uses. They are kept apart because every cell's process loads them."""

from agents.policy import Policy
from agents.radio import Radio
from agents.slot_policy import SlotPolicy
from coordinator.rules.rule import Rule
from wire.messages.radio import Seen

__all__ = ["Policy", "Radio", "Rule", "Seen", "SlotPolicy"]
