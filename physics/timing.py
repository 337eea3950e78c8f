"""802.11ax with one stream and a guard of 0.8 us, as ns-3 3.37 has it. Times are in nanoseconds."""

from typing import Any

import numpy as np

from physics.compiled import part
from physics.units import Array, Indexes, linear

_LN_2 = 0.6931471805599453
US, SECOND = 1000, 10**9
# A run is of whole rounds, and an outside network's bursts repeat within one.
ROUND = SECOND // 4
SLOT, SIFS, AIFS = 9 * US, 16 * US, 43 * US
# What a bystander waits after a frame that it could not decode.
UNDECODED = 60 * US
# A start is sensed only after the first of these. Within the second, a far stronger one captures.
DETECTION, CAPTURE_TIME, CAPTURE_RATIO = 4 * US, 20 * US, 10
# For each span: how much louder than on the primary a sender must be to block the added part.
BLOCKS = np.array([1, 10, 10, 20])
# In milliwatts: the least power in each 20 MHz of a wide frame that a radio must decode.
_WEAKEST_PART = float(linear(-82))
LOCK_SINR = 2.5
PREAMBLE, SYMBOL, LONGEST = 44 * US, 13_600, 5484 * US
FIRST_WINDOW, STATIONS_LAST_WINDOW = 15, 1023
# The defaults of `cw_max` and `energy_dbm`: hostapd's for best-effort traffic, and the standard's.
ACCESS_POINTS_LAST_WINDOW, ENERGY_DBM = 63, -62.0
BEACON, BEACON_PERIOD, PIFS = 288 * US, 102_400 * US, 25 * US

# A packet on the air, and its payload.
PACKET_BITS, PAYLOAD_BITS = 8 * 1544, 8 * 1472
MOST_PACKETS, ACK_SPAN, QUEUE, LIFETIME = 42, 64, 256, SECOND // 2

# A *span* is 0, 1, 2 or 3, for 20, 40, 80 or 160 MHz. For each span and MCS, the bits in a symbol.
BITS = np.outer([234, 468, 980, 1960], [3, 6, 9, 12, 18, 24, 27, 30, 36, 40, 45, 50]) // 6
# For each MCS: the SINR at which half of all packets are lost, and that from which it is picked.
# They were read from ns-3's error tables.
HALF = linear([0.3, 3.3, 5.8, 9.0, 12.1, 16.3, 17.6, 18.8, 22.8, 24.3, 31.6, 33.5]).round(6)
PICK = linear([1.5, 4.5, 7.0, 10.4, 13.5, 17.9, 19.1, 20.8, 24.5, 25.9, 33.3, 35.2]).round(6)
# After data at each MCS: the same for a block ack or a request for one, and how long they last.
CONTROL_HALF = linear([-1.4, 1.6, 1.6, *[6.9] * 9]).round(6)
ACK = US * np.array([68, 44, 44, *[32] * 9])
REQUEST = US * np.array([56, 40, 40, *[32] * 9])
PACKETS = np.minimum(MOST_PACKETS, ((LONGEST - PREAMBLE) // SYMBOL * BITS - 6) // PACKET_BITS)
# What a transmission costs a lone sender, beside its own length and its block ack.
ACCESS = AIFS + FIRST_WINDOW * SLOT // 2 + SIFS


@part
def duration(packets: int, span: int, mcs: int) -> int:
    length: int = PREAMBLE + SYMBOL * -(-(PACKET_BITS * packets + 6) // BITS[span, mcs])
    return length


@part
def hazard(half: float, sinr: float) -> float:
    """A packet at this SINR survives with the chance exp(-hazard)."""
    return _LN_2 * (half / sinr) ** 10


@part
def control_hazard(half: float, sinr: float) -> float:
    """A short frame's chances fall more gently."""
    return _LN_2 * ((half / sinr) ** 5 if sinr < half else (half / sinr) ** 8)


# From one full transmission of a lone cell to its next, with its share of the beacons.
CYCLE = np.reshape([duration(n, *pair) for pair, n in np.ndenumerate(PACKETS)], PACKETS.shape)
CYCLE = (CYCLE + ACCESS + ACK) / (1 - (BEACON + PIFS) / BEACON_PERIOD)
TOP_MBPS = US * PAYLOAD_BITS * PACKETS / CYCLE


def most_busy(senders: int) -> float:
    """The share of time that senders which take turns can fill. More of them leave shorter gaps."""
    return float(1 - (AIFS + SIFS + FIRST_WINDOW * SLOT / (senders + 1)) / CYCLE.max())


def picked(sinr: Array) -> Indexes:
    return np.maximum(PICK.searchsorted(sinr) - 1, 0)


def is_in_reach(snr: Array, mcs: Any) -> Any:
    """At two thirds of `HALF`, next to no packet arrives."""
    return snr >= np.maximum(LOCK_SINR, HALF[mcs] / 1.5)


def usable_span(snr: Array, noise: float, span: Any, mcs: Any) -> Indexes:
    """A link falls back to the widest that it can carry. `snr` and `noise` are those of 20 MHz."""
    least = np.maximum(_WEAKEST_PART / noise, HALF[mcs] * 1.5)
    usable: Indexes = np.minimum(
        span, (snr[..., None] >= np.multiply.outer(least, (2, 4, 8))).sum(-1)
    )
    return usable


def turn(snr: Array, mcs: int | None, span: Any = 0) -> tuple[Array, Array]:
    """With no other sender: the bits that a station gets in one turn, and its microseconds."""
    used = picked(snr) if mcs is None else np.full(snr.shape, mcs)
    survives = np.exp(-hazard(HALF[used], np.maximum(snr, 1e-9)))  # type: ignore[arg-type]
    is_served = is_in_reach(snr, used)
    bits, time = PAYLOAD_BITS * PACKETS[span, used] * survives, CYCLE[span, used] / US
    return bits * is_served, time * is_served
