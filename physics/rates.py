"""From a signal's strength over noise and interference to Mbit/s."""

import math

import numpy as np

from physics.timing import TOP_MBPS
from physics.units import Array, linear
from physics.wifi_channels import span_of
from wire.messages.physical import Physical, Rate

# 802.11ax at 20 MHz, with one stream and a guard of 0.8 us. For each MCS, the data bits on each of
# 234 subcarriers, and the SNR that it needs: the standard's sensitivity without its margins.
_BITS = (1 / 2, 1, 3 / 2, 2, 3, 4, 9 / 2, 5, 6, 20 / 3, 15 / 2, 25 / 3)
MCS_SNR_DB = (4, 7, 9, 12, 16, 20, 21, 22, 27, 29, 32, 34)
MCS_MBPS = tuple(234 * bits / 13.6 for bits in _BITS)
# The share of the PHY rate that a lone cell delivers as payload in ns-3.
WIFI_EFFICIENCY = 0.915

_NEEDED, _LADDER = linear(MCS_SNR_DB), np.array([0, *MCS_MBPS])


def noise_dbm(bandwidth_mhz: float, noise_figure_db: float) -> float:
    return -173.975 + 10 * math.log10(bandwidth_mhz * 1e6) + noise_figure_db


def rate_at(rate: Rate, sinr: Array) -> Array:
    """`sinr` is a ratio, not dB."""
    if rate.model == "shannon":
        # The downlink of TR 36.942, Annex A.
        found = rate.bandwidth_mhz * np.minimum(4.4, 0.6 * np.log2(1 + sinr)) * (sinr >= 0.1)
    elif rate.mcs is None:
        found = _LADDER[_NEEDED.searchsorted(sinr, "right")]
    else:
        found = MCS_MBPS[rate.mcs] * (sinr >= _NEEDED[rate.mcs])
    rates: Array = rate.efficiency * found
    return rates


def top_rate(physical: Physical) -> float:
    if physical.access == "frames":
        span = max(span_of(physical.channel(at)) for at in range(len(physical.mhz)))
        return float(TOP_MBPS[span, -1 if physical.rate.mcs is None else physical.rate.mcs])
    return float(rate_at(physical.rate, np.array(1e9)))
