"""What one access point's file says of its own radios, and of what they hear."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from formats.findings import Findings
from formats.iw.output import Block
from physics.wifi_channels import CENTERS, CENTERS_6_GHZ, WIDTHS, band_of, bond
from wire.messages.physical import Channel
from wire.names import listing

_KNOWN_MHZ = {*CENTERS.values(), *CENTERS_6_GHZ.values()}
# Beside one of these, a radio's channel is also that of a link to another device.
_LINKED = ("managed", "mesh point", "IBSS", "WDS")
# Drivers that do not know say 0 or 31.
_LEAST_DBM, _MOST_DBM = 1, 30
# Two surveys must lie so far apart for their difference to count. Other counters begin anew with
# each scan on some drivers.
_LEAST_MS = 1000


class Beacon(NamedTuple):
    """A network, as one radio heard it. `utilization` is the busy share that it announces."""

    address: str
    channel: Channel
    dbm: float
    age_ms: int
    ssid: str
    standard: str | None
    country: str | None
    utilization: float | None


class Station(NamedTuple):
    """`mbps` has what was sent to it and by it, if its counters tell."""

    dbm: float | None
    mbps: tuple[float, float] | None


class Airtime(NamedTuple):
    """Shares of the time. `own_receive` is for frames of the radio's own stations."""

    busy: float
    transmit: float | None
    receive: float | None
    own_receive: float | None
    watched_ms: int


@dataclass(eq=False)
class Radio:
    """`doubt` says what was not understood of its state."""

    device: str
    file: str
    place: str
    channel: Channel
    doubt: str
    dbm: float | None
    interfaces: list[str] = field(default_factory=list)
    addresses: list[str] = field(default_factory=list)
    is_linked: bool = False
    has_scan: bool = False
    # Those of its interfaces of which no command printed anything, and whether its file is cut.
    silent: list[str] = field(default_factory=list)
    is_cut: bool = False
    beacons: dict[str, Beacon] = field(default_factory=dict)
    stations: list[Station] = field(default_factory=list)
    # By MHz.
    survey: dict[float, Airtime] = field(default_factory=dict)

    @property
    def band(self) -> float:
        return band_of(self.channel[0])

    @property
    def knows_its_stations(self) -> bool:
        """Whether its weakest station is sure to be among those with a level."""
        levels = [station.dbm for station in self.stations]
        return bool(levels) and None not in levels and not (self.silent or self.is_cut)


def read_device(
    name: str, file: str, label: str, blocks: list[Block], findings: Findings
) -> list[Radio]:
    """Its radios that serve as access points."""
    interfaces = _interfaces(blocks, label, findings)
    radios = _radios(name, file, label, interfaces, findings)
    known = {one.fields.get("interface") for one in interfaces} | {None}
    if unknown := [
        *dict.fromkeys(
            b.fields["interface"] for b in blocks if b.fields.get("interface") not in known
        )
    ]:
        findings.warn_at(label, f"it lacks the output of `iw dev` for {listing(unknown)}")
    for block in blocks:
        if block.kind == "failure":
            findings.warn_at(f"{label}:{block.line}", f"iw failed here: {block.fields['cause']}")
    _add_beacons(radios, label, blocks, findings)
    for (interface, _), dumps in _grouped(blocks, "station", "address").items():
        if radio := next((one for one in radios if interface in one.interfaces), None):
            radio.stations.append(_station([dump.fields for dump in dumps]))
    for (interface, mhz), dumps in _grouped(blocks, "survey", "mhz").items():
        airtime = _airtime([dump.fields for dump in dumps])
        if airtime and int(mhz) in _KNOWN_MHZ and (radio := _listener(radios, interface, int(mhz))):
            radio.survey.setdefault(float(mhz), airtime)
    heard_of = {
        b.fields.get("interface") for b in blocks if b.kind in ("network", "station", "survey")
    }
    for radio in radios:
        radio.silent = [name for name in radio.interfaces if name not in heard_of]
    return radios


def _interfaces(blocks: list[Block], label: str, findings: Findings) -> list[Block]:
    """Each once, with its phy. A link of Wi-Fi 7 counts as one, with its interface's name."""
    found: dict[tuple[str, str], Block] = {}
    phy, interface = dict[str, str](), dict[str, str]()
    for block in blocks:
        if block.kind == "phy":
            phy = block.fields
        elif block.kind == "interface":
            interface = phy | block.fields
        if block.kind in ("interface", "link") and "interface" in interface:
            fields, key = (
                interface | block.fields,
                (interface["interface"], block.fields.get("link", "")),
            )
            earlier = found.get(key, block)
            if len({earlier.fields.get("address"), fields.get("address")} - {None}) > 1:
                cause = f"{key[0]} has another address than in line {earlier.line}"
                findings.fail_at(f"{label}:{block.line}", f"{cause}; give each access point a file")
            found[key] = earlier._replace(fields=earlier.fields | fields)
    return [*found.values()]


def _radios(
    device: str, file: str, label: str, interfaces: list[Block], findings: Findings
) -> list[Radio]:
    radios: dict[tuple[str | None, str], Radio] = {}
    with_links = {block.fields["interface"] for block in interfaces if block.kind == "link"}
    for block in sorted(interfaces, key=lambda block: block.fields["interface"]):
        fields, place = block.fields, f"{label}:{block.line}"
        name = fields["interface"]
        if fields.get("type", "AP") != "AP":
            continue
        if int(fields.get("mhz", 0)) in _KNOWN_MHZ:
            key = fields.get("phy"), fields["mhz"]
            radio = radios.setdefault(key, _new_radio(device, file, place, fields))
            radio.interfaces.append(name)
            radio.addresses += [fields["address"]] if "address" in fields else []
        elif name not in with_links:
            state = f"is on {fields['mhz']} MHz" if "mhz" in fields else "has no channel"
            findings.warn_at(place, f"{name} {state}, and was left out; is it down?")
    for fields in (block.fields for block in interfaces):
        if radio_of_link := radios.get((fields.get("phy"), fields.get("mhz", ""))):
            radio_of_link.is_linked |= fields.get("type") in _LINKED
    return [*radios.values()]


def _new_radio(device: str, file: str, place: str, fields: dict[str, str]) -> Radio:
    channel, doubt = _own_channel(float(fields["mhz"]), fields["tuning"])
    if "link" in fields:
        doubt = "it is one link of a Wi-Fi 7 access point"
    dbm = float(fields.get("dbm", 0))
    return Radio(
        device, file, place, channel, doubt, dbm if _LEAST_DBM <= dbm <= _MOST_DBM else None
    )


def _own_channel(mhz: float, tuning: str) -> tuple[Channel, str]:
    """With a doubt, it is the nearest that the model has."""
    if old := re.fullmatch(r" (?:NO HT|HT20|HT40([+-]))", tuning):
        width, upward = 40 if old[1] else 20, old[1] == "+"
    elif said := re.match(
        r", width: (\d{1,3}) MHz(?: \(no HT\))?(?:, center1: (\d{1,6}) MHz)?", tuning
    ):
        width, upward = int(said[1]), int(said[2]) > mhz if said[2] else None
    else:
        return _widest(mhz, 80 if "80+80" in tuning else 20, None), "its width was not understood"
    if band_of(mhz) == 2.4 and width == 40 and upward is None:
        return _widest(mhz, width, None), "it does not say where its second 20 MHz lie"
    channel = _widest(mhz, width, upward)
    is_known = 20 * len(channel) == width
    return channel, "" if is_known else f"the model has no channel of {width} MHz there"


def _widest(mhz: float, width: int, upward: bool | None) -> Channel:
    """Above 2.4 GHz, the primary alone fixes where a wide channel lies."""
    direction = upward if band_of(mhz) == 2.4 else None
    bonded = (bond(mhz, own, direction) for own in WIDTHS[::-1] if own <= width)
    return next(filter(None, bonded), (mhz,))


def _listener(radios: list[Radio], interface: str | None, mhz: float) -> Radio | None:
    """A radio may scan other bands than its own. That counts for the device's radio there."""
    in_band = [radio for radio in radios if radio.band == band_of(mhz)]
    return max(in_band, key=lambda radio: interface in radio.interfaces, default=None)


def _add_beacons(radios: list[Radio], label: str, blocks: list[Block], findings: Findings) -> None:
    unread = []
    for block in (block for block in blocks if block.kind == "network"):
        fields, mhz = block.fields, int(block.fields.get("mhz", 0))
        if not (mhz and _level(fields.get("dbm"))):
            unread.append(f"line {block.line}")
        elif mhz in _KNOWN_MHZ and (radio := _listener(radios, fields.get("interface"), mhz)):
            beacon = _beacon(fields)
            # A scan also lists where a network was before it moved.
            known = radio.beacons.get(beacon.address, beacon)
            radio.beacons[beacon.address] = min(beacon, known, key=lambda one: one.age_ms)
        for radio in radios:
            radio.has_scan |= fields.get("interface") in radio.interfaces or bool(radio.beacons)
    if unread:
        cause = "networks without a frequency or a signal in dBm were left out"
        findings.warn_at(label, f"{cause}, at {listing(unread)}")


def _beacon(fields: dict[str, str]) -> Beacon:
    width = 40 if "secondary" in fields and fields.get("ht_width") != "20 MHz" else 20
    if code := int(fields.get("vht_width", 0)):
        segments = [int(fields.get(name, 0)) for name in ("segment_1", "segment_2")]
        width = 160 if code == 2 or abs(segments[0] - segments[1]) == 8 else 80
    width = max(width, int(fields.get("he_width", 0)))
    # iw writes a byte that is not printable as \x00.
    escaped = fields.get("ssid", "").encode()
    ssid = re.sub(rb"\\x([0-9a-f]{2})", lambda found: bytes([int(found[1], 16)]), escaped)
    return Beacon(
        address=fields["address"],
        channel=_widest(float(fields["mhz"]), width, fields.get("secondary") == "above"),
        dbm=float(fields["dbm"]),
        age_ms=int(fields.get("age_ms", 0)),
        ssid=ssid.decode(errors="replace").strip("\0 ")[:32],
        standard=next((name for name in ("ax", "ac", "n") if name in fields), None),
        country=fields.get("country"),
        utilization=min(1, int(fields["utilization"]) / 255) if "utilization" in fields else None,
    )


def _level(text: str | None) -> float | None:
    """Some drivers print 0, or a number above it, for a level that they do not have."""
    return float(text) if text and -120 <= float(text) < 0 else None


def _grouped(blocks: list[Block], kind: str, by: str) -> dict[tuple[str, str], list[Block]]:
    """By interface and this field. There are several if a command was run more than once."""
    groups = defaultdict[tuple[str, str], list[Block]](list)
    for block in blocks:
        if block.kind == kind and by in block.fields:
            groups[block.fields["interface"], block.fields[by]].append(block)
    return groups


def _counted(dumps: list[dict[str, str]], clock: str, least: int) -> dict[str, int]:
    """How the counters grew from the first dump to the last, or else the last one's totals."""
    counters = [
        {name: int(text) for name, text in dump.items() if text.isdigit()}
        for dump in dumps
        if clock in dump
    ]
    counters = counters or [{}]
    first, last = counters[0], counters[-1]
    grown = {name: count - first.get(name, 0) for name, count in last.items()}
    return grown if grown.get(clock, 0) >= least and min(grown.values()) >= 0 else last


def _station(dumps: list[dict[str, str]]) -> Station:
    levels = (_level(dump.get(name)) for dump in dumps[::-1] for name in ("mean_dbm", "dbm"))
    counts, mbps = _counted(dumps, "seconds", 1), None
    if counts.get("seconds") and "sent" in counts:
        per_byte = 8e-6 / counts["seconds"]
        mbps = counts["sent"] * per_byte, counts.get("received", 0) * per_byte
    is_sane = mbps is None or sum(mbps) < 10_000
    return Station(next(filter(None, levels), None), mbps if is_sane else None)


def _airtime(dumps: list[dict[str, str]]) -> Airtime | None:
    counts = _counted(dumps, "active", _LEAST_MS)
    active = counts.get("active", 0)
    # Some drivers' counters run over.
    shares = {name: count / active for name, count in counts.items() if 0 <= count <= active > 0}
    if "busy" not in shares:
        return None
    return Airtime(
        busy=shares["busy"],
        transmit=shares.get("transmit"),
        receive=shares.get("receive"),
        own_receive=shares.get("own_receive"),
        watched_ms=active,
    )
