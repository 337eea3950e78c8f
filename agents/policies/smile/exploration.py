"""SMILE's exploration function: how many samples a channel needs."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from math import inf, log
from typing import NamedTuple

from agents.policies.smile.spread import watch
from wire.log.events import ExplorationConstants, Measured

_UNMEASURED = Measured(0, 0.0, 0.0, 0)


class Outlook(NamedTuple):
    """All that the function depends on, but for time. `rising` has the means in order."""

    means: Mapping[int, float]
    rising: Sequence[float]
    rivals: Mapping[int, Mapping[str, float]]
    degree: int
    constants: ExplorationConstants
    own: Mapping[int, Measured]
    # A subclass's say on each channel's coefficient.
    adjust: Callable[[int, float], float] | None = None


def needs(
    outlook: Outlook,
    channels: Iterable[int],
    slot: int | None = None,
    held: Mapping[int, int] | None = None,
) -> Iterator[tuple[int, float, str]]:
    """Each channel, the samples that it needs by `slot`, and the name of the term that sets them.

    Without a slot, it gives them per unit of ln t: max(E^(R), E^(C), 2/I). With the samples
    `held`, it leaves out the channels that have enough.
    """
    means, rising, rivals, degree, (cell_kappa, min_gap, epsilon, cell_floor), own, adjust = outlook
    log_t, watched = (1.0, 0.0) if slot is None else (log(slot or 1), watch(slot, 10**18))
    smallest, top = min_gap * min_gap, len(rising) - 1
    # With one more channel than it has neighbors, a cell always finds one free.
    last_contender = rising[max(0, top - degree)]
    # This runs for many channels in each epoch, and a comparison is quicker than `max`.
    for channel in channels:
        rate, cause = means[channel], "row"
        if rate < last_contender:
            gap = last_contender - rate
        else:
            at = bisect_left(rising, rate)
            above = rising[at + 1] - rate if at < top else inf
            gap = min(above, rate - rising[at - 1]) if at else above
        if channel in rivals:
            for theirs in rivals[channel].values():
                if abs(rate - theirs) < gap:
                    gap, cause = abs(rate - theirs), "column"
        _, kappa, floor, patience = own.get(channel, _UNMEASURED)
        square = gap * gap - epsilon
        need = 4 * (kappa if kappa > cell_kappa else cell_kappa)
        need /= square if square > smallest else smallest
        if need < floor or need < cell_floor:
            need, cause = floor if floor > cell_floor else cell_floor, "floor"
        if adjust:
            need = adjust(channel, need)
        need *= log_t
        if patience and need < watched and need < patience:
            need, cause = min(patience, watched), "patience"
        if held is None or held[channel] < need:
            yield channel, need, cause
