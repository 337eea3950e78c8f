"""The channels of a physical scenario, and the outside networks on them."""

from statistics import fmean
from typing import Any, NamedTuple

from coordinator.scenario.parsing import physical_spec as spec
from coordinator.scenario.parsing.keys import validate
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.spec import ChannelsKeys
from coordinator.scenario.sections.channels.wifi import Wifi, read_wifi
from coordinator.scenario.sections.places import read_point
from coordinator.scenario.sections.topology import read_names
from formats.channels import ChannelList, number_in
from formats.findings import Key, shown
from physics.timing import TOP_MBPS
from physics.wifi_channels import CENTERS, band_of, overlap
from wire.physical import Outside

KEYS = ("count", "names", "wifi", "band_ghz")
_DEFAULT_COUNT, _DEFAULT_GHZ = 3, 5.18


class Spectrum(NamedTuple):
    mhz: tuple[float, ...]
    ghz: tuple[float, ...]
    names: tuple[str, ...] | None
    wifi: Wifi | None


def read_spectrum(
    channels: ChannelsKeys, physical: spec.PhysicalKeys, problems: Problems
) -> Spectrum:
    for name in sorted(channels.model_fields_set - {*KEYS, "encoding"}):
        hint = "; use physical.slot_ms" if name == "slot_ms" else f", so it takes {', '.join(KEYS)}"
        problems.add(("channels", name), f"with `physical` the rates follow from the radio{hint}")
    wifi, names = read_wifi(channels, problems), None
    if channels.names is not None:
        names = tuple(read_names(channels.names, ("channels", "names"), "channel", problems))
    count = len(wifi.numbers) if wifi else channels.count or len(names or ()) or _DEFAULT_COUNT
    if names is not None and len(names) != count:
        problems.fail(("channels", "names"), f"has {len(names)} names for {count} channels")
    if not wifi:
        # Side by side in 5 GHz, where none overlap.
        mhz = tuple(5180.0 + 20 * at for at in range(count))
        return Spectrum(mhz, (physical.frequency_ghz or _DEFAULT_GHZ,) * count, names, None)
    if physical.frequency_ghz is not None:
        problems.add(("physical", "frequency_ghz"), "channels.wifi already gives the frequencies")
    if physical.bandwidth_mhz > 20:
        problems.add(("physical", "bandwidth_mhz"), "channels.wifi are 20 MHz wide; use `count`")
    if physical.access == "collide":
        wifi.warn_of_overlap("under `access: collide`", problems)
    ghz = (fmean(f for f in wifi.mhz if band_of(f) == band_of(own)) / 1000 for own in wifi.mhz)
    return Spectrum(wifi.mhz, tuple(ghz), names or wifi.names, wifi)


def read_outside(
    value: Any, key: Key, spectrum: Spectrum, height: float, problems: Problems
) -> tuple[Outside, ...]:
    if not isinstance(value, list):
        example = "[{position: [10, 5], channel: 1}]"
        problems.fail(key, f"expected a list such as {example}, got {shown(value)}")
    found = []
    with problems.all_or_nothing():
        for at, given in enumerate(value):
            with problems.section():
                one = validate(spec.OutsideKeys, given, (*key, at), problems)
                position = read_point(one.position, (*key, at, "position"), height, problems)
                mhz = _center(one.channel, (*key, at, "channel"), spectrum, problems)
                duty, load = one.duty, None
                if one.kind == "wifi":
                    load = 1e6 if one.load is None else one.load
                    # Its beacons are on the air even if it is idle.
                    duty = round(min(0.97, 0.003 + load / float(TOP_MBPS[-1])), 6)
                unused = ("duty", "burst_ms") if one.kind == "wifi" else ("load",)
                for name in sorted(one.model_fields_set.intersection(unused)):
                    problems.add((*key, at, name), f"has no meaning for `kind: {one.kind}`")
                found.append(Outside(position, mhz, one.tx_dbm, duty, one.burst_ms, load))
    return tuple(found)


def _center(channel: Any, key: Key, spectrum: Spectrum, problems: Problems) -> float:
    """Beside `channels.wifi`, it may be a channel that the scenario does not have."""
    wifi, mhz, text = spectrum.wifi, spectrum.mhz, str(channel)
    try:
        if not wifi or text in (spectrum.names or ()):
            place, doubt = ChannelList(len(mhz), spectrum.names).find(text)
            if doubt:
                problems.warn(key, doubt)
            return mhz[place - 1]
        number = number_in(text, centers := CENTERS | wifi.centers)
    except ValueError as error:
        problems.fail(key, str(error))
    if number is None or number not in centers:
        problems.fail(key, f"there is no 20 MHz Wi-Fi channel {shown(channel)}")
    real = float(centers[number])
    matters = any(overlap(real, center) for center in mhz)
    if real not in mhz and text == str(number) and number <= len(mhz):
        listed = f"number {text} of the list, {wifi.names[number - 1]}"
        meant, other = (f"Wi-Fi {text}", listed)[:: 1 if matters else -1]
        problems.warn(key, f"was taken as {meant}, and not as {other}")
        return real if matters else mhz[number - 1]
    if not matters:
        problems.warn(key, f"Wi-Fi {number} overlaps none of the channels, so this disturbs nobody")
    return real
