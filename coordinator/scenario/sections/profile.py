"""What `radio.profile: access-point` means for the other sections."""

from typing import Any

from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.spec import ClockKeys

RETUNE_MS = 500.0
# Wi-Fi allows a crystal to be off by this much.
_DRIFT_PPM = 20


def is_access_point(sections: dict[str, Any]) -> bool:
    return "radio" in sections and sections["radio"].profile is not None


def check_profile(sections: dict[str, Any], is_physical: bool, problems: Problems) -> None:
    physical = sections.get("physical")
    if not is_physical or (physical and not physical.has_frames):
        cause = "an access point is a Wi-Fi radio, so it needs `physical` with `access: frames`"
        problems.add(("radio", "profile"), cause)
    elif physical and physical.retune_ms == 0:
        cause = f"an access point cannot change channel for nothing; its default is {RETUNE_MS:g}"
        problems.add(("physical", "retune_ms"), cause)


def own_clock() -> ClockKeys:
    return ClockKeys(drift_ppm=_DRIFT_PPM)
