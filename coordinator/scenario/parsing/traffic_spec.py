"""The keys of the `traffic` section."""

from typing import Annotated

from coordinator.scenario.parsing import limits
from coordinator.scenario.parsing.keys import Lower, Number, Section, Whole, field
from coordinator.scenario.parsing.physical_spec import PerCell
from wire.messages.traffic import Arrivals

MOST_PACKETS = 10**9


class TrafficKeys(Section):
    """Gives each cell a queue of packets. Without it, a cell always has data to send."""

    load: PerCell = field(
        None,
        "Per cell: the mean rate offered, in the channels' unit. It is divided among the cell's "
        "stations, unless it is a list with one for each. Only a site list can stand in for it.",
    )
    uplink: PerCell = field(None, "`access: frames`: likewise, what the stations send. Default: 0.")
    arrivals: Annotated[Arrivals, Lower] = field("poisson", "How packets arrive.")
    buffer: Whole = field(5000, "The most packets that a queue holds.", ge=1, le=MOST_PACKETS)
    packet: Number | None = field(
        None,
        "A packet's size. With `physical` or `slot_ms` it is in bytes, by default 1,500. Else it "
        "is the rate that sends one packet in a slot, by default 1.",
        ge=1 / limits.RATE,
        le=limits.RATE,
    )
    slot_ms: Number | None = field(
        None, "Without `physical`: a slot's length. Rates then count as Mbit/s.", ge=1e-3, le=1e12
    )
    duty: Number | None = field(
        None, "`on-off`: the share of the time that a source is on. Default: 0.5.", gt=0, lt=1
    )
    burst: Number | None = field(
        None, "`on-off`: the mean slots for which it stays on. Default: 100.", ge=1, le=1e15
    )
