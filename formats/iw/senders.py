"""Tells which radio sent each beacon that was heard: one of ours, or somebody else's."""

from collections import defaultdict
from dataclasses import dataclass, field
from statistics import fmean

from formats.iw.device import Beacon, Radio
from wire.messages.physical import Channel

# Two names of one radio arrive within so many dB of each other.
_ALIKE_DB = 4


@dataclass(eq=False)
class Sender:
    """One radio, under all its names. `radio` is set if it is ours."""

    channel: Channel
    radio: Radio | None = None
    addresses: list[str] = field(default_factory=list)
    beacons: dict[Radio, list[Beacon]] = field(default_factory=lambda: defaultdict(list))

    def dbm_at(self, listener: Radio) -> float:
        return fmean(beacon.dbm for beacon in self.beacons[listener])

    @property
    def all_beacons(self) -> list[Beacon]:
        return [beacon for own in self.beacons.values() for beacon in own]


def find_senders(radios: list[Radio]) -> list[Sender]:
    """Ours come first, in their order."""
    senders = [Sender(radio.channel, radio, [*radio.addresses]) for radio in radios]
    owners = {address: sender for sender in senders for address in sender.addresses}
    heard = defaultdict[str, dict[Radio, Beacon]](dict)
    for radio in radios:
        for address, beacon in radio.beacons.items():
            heard[address][radio] = beacon
    # Only senders on one primary, whose addresses have the same fifth byte, can be one radio.
    kin = defaultdict[tuple[float, str], list[Sender]](list)
    for address in sorted(heard, key=lambda address: (address not in owners, address)):
        beacons = heard[address]
        channel = min(beacons.values(), key=lambda beacon: beacon.age_ms).channel
        near = kin[channel[0], address[-5:-3]]
        twins = (sender for sender in near if _is_twin(sender, address, beacons))
        if not (sender := owners.get(address) or next(twins, None)):
            senders.append(sender := Sender(channel))
        if address not in owners:
            sender.addresses.append(address)
        near.append(sender)
        for radio, beacon in beacons.items():
            if radio is not sender.radio:
                sender.beacons[radio].append(beacon)
    return senders


def _is_twin(sender: Sender, address: str, beacons: dict[Radio, Beacon]) -> bool:
    """Makers number a radio's networks in one or two bytes of its address."""
    parts = address.split(":"), sender.addresses[0].split(":")
    if len(parts[0]) != 6 or sum(a != b for a, b in zip(*parts, strict=False)) > 2:
        return False
    listeners = beacons.keys() - {sender.radio}
    both = listeners & sender.beacons.keys()
    is_alike = all(abs(beacons[one].dbm - sender.dbm_at(one)) <= _ALIKE_DB for one in both)
    return is_alike and 2 * len(both) > max(len(listeners), len(sender.beacons))
