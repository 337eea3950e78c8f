"""The channels of a physical scenario, and the outside networks on them."""

from statistics import fmean
from typing import Any, NamedTuple

from coordinator.scenario.parsing import physical_spec as spec
from coordinator.scenario.parsing.keys import validate
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.spec import ChannelsKeys
from coordinator.scenario.sections.channels.laws import LIMITS
from coordinator.scenario.sections.channels.wifi import Wifi, read_wifi
from coordinator.scenario.sections.places import by_name, read_number, read_point
from coordinator.scenario.sections.topology import read_names
from formats.channels import ChannelList
from formats.findings import Key, shown
from formats.graph import Graph
from formats.wifi_names import channel_in, label
from physics.timing import TOP_MBPS
from physics.wifi_channels import CENTERS, band_of, reaching, span_of
from wire.messages.physical import Channel, Outside, Point

KEYS = ("count", "names", "wifi", "widths", "band_ghz")
_DEFAULT_COUNT, _DEFAULT_GHZ = 3, 5.18


class Spectrum(NamedTuple):
    mhz: tuple[float, ...]
    ghz: tuple[float, ...]
    names: tuple[str, ...] | None
    wifi: Wifi | None


def read_spectrum(
    channels: ChannelsKeys, physical: spec.PhysicalKeys, problems: Problems
) -> Spectrum:
    for name in sorted(channels.model_fields_set - {*KEYS, *LIMITS, "encoding"}):
        hint = "; use physical.slot_ms" if name == "slot_ms" else f", so it takes {', '.join(KEYS)}"
        problems.add(("channels", name), f"with `physical` the rates follow from the radio{hint}")
    wifi, names = read_wifi(channels, problems), None
    if channels.names is not None:
        names = tuple(read_names(channels.names, ("channels", "names"), "channel", problems))
    count = len(wifi.channels) if wifi else channels.count or len(names or ()) or _DEFAULT_COUNT
    if names is not None and len(names) != count:
        problems.fail(("channels", "names"), f"has {len(names)} names for {count} channels")
    if not wifi:
        # Side by side in 5 GHz, where none overlap.
        mhz = tuple(5180.0 + 20 * at for at in range(count))
        return Spectrum(mhz, (physical.frequency_ghz or _DEFAULT_GHZ,) * count, names, None)
    if physical.frequency_ghz is not None:
        problems.add(("physical", "frequency_ghz"), "channels.wifi already gives the frequencies")
    if physical.bandwidth_mhz > 20:
        problems.add(("physical", "bandwidth_mhz"), "channels.wifi gives the widths; use `count`")
    if physical.access != "frames" and any(channel[1:] for channel in wifi.channels):
        problems.fail(("channels", "wifi"), "channels wider than 20 MHz need `access: frames`")
    if physical.access == "collide":
        wifi.warn_of_overlap("under `access: collide`", problems)
    ghz = (fmean(f for f in wifi.mhz if band_of(f) == band_of(own)) / 1000 for own in wifi.mhz)
    return Spectrum(wifi.mhz, tuple(ghz), names or wifi.names, wifi)


def read_outside(
    value: Any, key: Key, spectrum: Spectrum, height: float, graph: Graph, problems: Problems
) -> tuple[Outside, ...]:
    if not isinstance(value, list):
        example = "[{position: [10, 5], channel: 1}]"
        problems.fail(key, f"expected a list such as {example}, got {shown(value)}")
    found, from_file = [], {network["name"] for network in graph.outside}
    with problems.all_or_nothing():
        for at, given in enumerate(value):
            with problems.section():
                one = validate(spec.OutsideKeys, given, (*key, at), problems)
                position, heard = _whereabouts(one, (*key, at), height, graph, problems)
                channel = _channel(one.channel, (*key, at, "channel"), spectrum, problems)
                if one.name not in from_file:
                    _warn_if_apart(channel, (*key, at, "channel"), spectrum, problems)
                duty, load = one.duty, None
                if one.kind == "wifi":
                    load = 1e6 if one.load is None else one.load
                    # Its beacons are on the air even if it is idle.
                    duty = round(min(0.97, 0.003 + load / float(TOP_MBPS[span_of(channel), -1])), 6)
                unused = ("duty", "burst_ms") if one.kind == "wifi" else ("load",)
                for name in sorted(one.model_fields_set.intersection(unused)):
                    problems.add((*key, at, name), f"has no meaning for `kind: {one.kind}`")
                network = Outside(position, channel[0], one.tx_dbm, duty, one.burst_ms, load)
                found.append(network._replace(bonded=channel[1:], heard=heard, name=one.name))
    return tuple(found)


def _whereabouts(
    one: spec.OutsideKeys, key: Key, height: float, graph: Graph, problems: Problems
) -> tuple[Point, tuple[tuple[float, ...], ...]]:
    if (one.position is None) == (one.heard_dbm is None):
        problems.fail(key, "give one of `position` and `heard_dbm`")
    if one.heard_dbm is None:
        return read_point(one.position, (*key, "position"), height, problems), ()
    levels = by_name(one.heard_dbm, (*key, "heard_dbm"), graph, problems)
    heard = ((float(cell), read_number(dbm, at, -150, 0, problems)) for cell, at, dbm in levels)
    return (0.0, 0.0, 0.0), tuple(sorted(heard))


def _channel(given: Any, key: Key, spectrum: Spectrum, problems: Problems) -> Channel:
    """Beside `channels.wifi`, it may be a channel that the scenario does not have."""
    wifi, text = spectrum.wifi, str(given)
    own = wifi.channels if wifi else [(mhz,) for mhz in spectrum.mhz]
    try:
        if not wifi or text in (spectrum.names or ()):
            place, doubt = ChannelList(len(own), spectrum.names).find(text)
            if doubt:
                problems.warn(key, doubt)
            return own[place - 1]
        return channel_in(text, CENTERS | wifi.centers)
    except ValueError as error:
        problems.fail(key, str(error))


def _warn_if_apart(real: Channel, key: Key, spectrum: Spectrum, problems: Problems) -> None:
    own = spectrum.wifi.channels if spectrum.wifi else [real]
    if not any(reaching(real, channel, False) for channel in own):
        cause = "overlaps none of the channels, so this disturbs nobody"
        if any(reaching(real, channel, True) for channel in own):
            cause += ", unless it leaks"
        problems.warn(key, f"Wi-Fi {label(real)} {cause}")
