"""The two models of what cells get under a plan, behind one call."""

from physics.coverage import Coverage
from physics.field import Field
from physics.frames.field import FrameField
from physics.frames.site import Effort

AnyField = Field | FrameField


def field_of(coverage: Coverage, effort: Effort, remembers: bool = True) -> AnyField:
    """Only frames can be played for longer or shorter, and remember more or fewer answers."""
    if coverage.physical.access == "frames":
        return FrameField(coverage, effort, remembers)
    return Field(coverage)
