"""Other people's networks, and the share of the air that each takes.

A survey says how busy a channel was, and not who made it so. What our own radios sent is taken off,
and the rest is split evenly among the other networks that were heard there.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import Any

from formats.iw.device import Radio
from formats.iw.senders import Sender
from formats.wifi_names import label
from physics.timing import TOP_MBPS
from physics.wifi_channels import CENTERS, RECOGNIZED, band_of, reaching, span_of
from wire.messages.physical import Channel
from wire.names import printable

# The share of a network of which neither a survey nor its own beacons tell.
ASSUMED_BUSY = 0.25
# From about this level on, a sender makes a channel busy.
_SENSED_DBM = -85
# A scan only glances at a channel, so busy time that no network explains counts from this share
# on, and from so long a look. Its source is taken to be just loud enough to be waited for.
_LEAST_NOISE, _LEAST_MS, _NOISE_DBM = 0.2, 50, -60


class Air:
    """What each of our radios hears on each channel."""

    def __init__(self, senders: list[Sender], names: Mapping[Radio, str]) -> None:
        self._names, self._theirs = names, [one for one in senders if not one.radio]
        self._heard = defaultdict[Radio, dict[Sender, float]](dict)
        own = {sender.radio: sender for sender in senders}
        for sender in senders:
            for listener in sender.beacons:
                self._heard[listener][sender] = sender.dbm_at(listener)
                if sender.radio and not sender.radio.has_scan:
                    self._heard[sender.radio][own[listener]] = sender.dbm_at(listener)

    def networks(self) -> tuple[dict[str, Any], ...]:
        """With the keys of `physical.outside`."""
        found, seen = [*map(self._wifi, self._theirs), *self._other_sources()], Counter[str]()
        for keys in found:
            seen[name := keys["name"]] += 1
            keys["name"] += f" ({seen[name]})" if seen[name] > 1 else ""
        return tuple(found)

    def count_assumed(self) -> int:
        return sum(self._share_of(sender) is None for sender in self._theirs)

    def _wifi(self, sender: Sender) -> dict[str, Any]:
        share = self._share_of(sender)
        top = float(TOP_MBPS[span_of(sender.channel), -1])
        ssids = sorted({beacon.ssid for beacon in sender.all_beacons} - {""})
        return {
            "name": printable(" + ".join(ssids[:3])) or "a hidden network",
            "kind": "wifi",
            "channel": label(sender.channel, CENTERS),
            "load": round(top * (ASSUMED_BUSY if share is None else share), 2),
            "heard_dbm": {self._names[one]: round(sender.dbm_at(one), 1) for one in sender.beacons},
        }

    def _share_of(self, sender: Sender) -> float | None:
        """Surveys that can tell our own part go first, then others, and then its own word."""
        sure, rough, mhz = [], [], sender.channel[0]
        for listener in sender.beacons:
            ours, theirs = self._audible(listener, mhz)
            if (airtime := listener.survey.get(mhz)) and sender in theirs:
                busy, own = airtime.busy - self._unexplained(listener, mhz), _sent_by(ours)
                if own is None:
                    rough.append(busy / (len(theirs) + len(ours)))
                else:
                    sure.append(max(0, busy - own) / len(theirs))
        ours, theirs = self._audible(max(sender.beacons, key=sender.dbm_at), mhz)
        crowd = len(ours) + len(theirs)
        told = [
            one.utilization / crowd for one in sender.all_beacons if one.utilization is not None
        ]
        shares = sure or rough or told
        return fmean(shares) if shares else None

    def _audible(self, listener: Radio, mhz: float) -> tuple[list[Radio], list[Sender]]:
        """Ours, itself included, and theirs. Faint ones count only if there are no others."""
        levels = self._heard[listener]
        there = [one for one in levels if _covers(one.channel, mhz)]
        there = [one for one in there if levels[one] >= _SENSED_DBM] or there
        ours = [one.radio for one in there if one.radio]
        if _covers(listener.channel, mhz):
            ours.append(listener)
        return ours, [one for one in there if not one.radio]

    def _unexplained(self, listener: Radio, mhz: float) -> float:
        """The share of the time for which something that no scan shows held the channel."""
        airtime, (ours, theirs) = listener.survey[mhz], self._audible(listener, mhz)
        channels = [*(one.channel for one in ours), *(one.channel for one in theirs)]
        sent = _sent_by(ours)
        # A frame on a channel that only overlaps this one is not counted as received.
        is_decoded = listener.has_scan and all(channel[0] == mhz for channel in channels)
        if airtime.receive is not None and is_decoded:
            explained = max(airtime.receive + (airtime.transmit or 0), sent or 0)
        elif theirs or sent is None:
            return 0.0
        else:
            explained = sent
        rest = airtime.busy - explained
        return rest if rest >= _LEAST_NOISE and airtime.watched_ms >= _LEAST_MS else 0.0

    def _other_sources(self) -> Iterator[dict[str, Any]]:
        """In 2.4 GHz one source shows on several channels, of which the busiest stands for it."""
        for listener, name in self._names.items():
            duties = {mhz: self._unexplained(listener, mhz) for mhz in listener.survey}
            taken: list[float] = []
            for mhz in sorted(filter(duties.get, duties), key=lambda mhz: -duties[mhz]):
                if not any(_covers((other,), mhz) for other in taken):
                    taken.append(mhz)
                    yield {
                        "name": f"an unknown sender near {name}",
                        "channel": label((mhz,), CENTERS),
                        "duty": round(duties[mhz], 3),
                        "heard_dbm": {name: _NOISE_DBM},
                    }


def _covers(channel: Channel, mhz: float) -> bool:
    if band_of(mhz) != 2.4:
        return mhz in channel
    return len(channel) * reaching(channel, (mhz,), False) >= RECOGNIZED


def _sent_by(radios: list[Radio]) -> float | None:
    """The share of the air that they and their stations take, if all of them tell."""
    total = 0.0
    for radio in radios:
        airtime = radio.survey.get(radio.channel[0])
        if not airtime or airtime.transmit is None:
            return None
        total += airtime.transmit + (airtime.own_receive or 0)
    return total
