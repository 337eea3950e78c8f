"""Traffic, as the coordinator describes it to the medium, and what the medium counted of it."""

from typing import Literal, NamedTuple

Arrivals = Literal["poisson", "on-off"]


class Traffic(NamedTuple):
    """`loads` are each cell's mean packets a slot. A rate of `packet_rate` sends one in a slot."""

    arrivals: Arrivals
    loads: tuple[float, ...]
    packet_rate: float
    buffer: int
    duty: float
    burst: float


class PacketCounts(NamedTuple):
    """In packets. `waited` sums the delays of those delivered, and `held` the queue over all slots.

    They are floats because a long run's counts pass what msgpack takes as an integer.
    """

    arrived: float
    delivered: float
    dropped: float
    waited: float
    held: float
    p95_delay: int | None
