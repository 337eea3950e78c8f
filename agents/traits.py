"""What a built-in policy says of itself, so that nothing else needs to know it by its name."""

from typing import Any, Literal, NamedTuple


class Traits(NamedTuple):
    """A policy gives these as `traits`: on its class, or on its settings if they depend on those.

    The scenario's checks and the summary's warnings go by them. The defaults suit any learner.
    """

    # What the coordinator tells each cell its channel in, before the run.
    is_told: Literal["stable allocation", "best plan", "user's plan"] | None = None
    learns: bool = True
    leaves_bad_channels: bool = False
    # Where neighbors share channels, and where they collide.
    seeks_best_plan: bool = False
    seeks_largest_sum: bool = False
    # Whether it works only on a Wi-Fi radio.
    needs_frames: bool = False
    # How its cells come by their channels, if they must first finish exploring.
    settles_by: Literal["allocations", "claims"] | None = None
    # Whether it sends its signals with so little power that only neighbors hear them.
    signals_locally: bool = False
    # The samples after which it takes a channel whose rate has not moved for a constant one.
    patience: int | None = None

    @property
    def knows_the_future(self) -> bool:
        """Its cells get a schedule of channels, which follows the scenario's events."""
        return self.is_told in ("stable allocation", "best plan")


def traits_of(policy: type, settings: Any = None) -> Traits:
    for owner in (settings, policy):
        # A user's policy may have an attribute of this name for its own ends.
        if isinstance(traits := getattr(owner, "traits", None), Traits):
            return traits
    return Traits()
