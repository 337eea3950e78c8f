"""Writes a plan as CSV, or as each access point's settings for hostapd or OpenWrt.

Settings are merged into a radio's own. So they name every key of the channel, even to clear it,
and switch on no standard that the channel does not need and the radio may lack.
"""

import csv
import io
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from coordinator.scenario.sections.policy.fixed_plan import in_a_table
from formats.graphs.radios import Tuning
from formats.numbers import as_text
from formats.wifi_names import center_number, label
from physics import regulations
from physics.wifi_channels import band_of, span_of
from smilenet.plans.choosing import Choice
from smilenet.plans.parts import Setting, stepped
from smilenet.plans.present import Present
from wire.messages.physical import Channel
from wire.names import slug

_MERGE = "Channel settings from smilenet. Put each in the place of your own of the same name."
_HT_MODES = {"n": "HT", "ac": "VHT", "ax": "HE"}


def channel_name(present: Present, channel: int) -> str | None:
    """As `fixed` reads it."""
    laws = present.scenario.laws
    if not channel:
        return None
    if laws.wifi and laws.names == laws.wifi.names:
        return laws.wifi.labels[channel - 1]
    return laws.channels.name(channel)


def radar_check_s(present: Present, channel: int) -> int:
    """How long an access point listens in silence before it starts there."""
    parts = present.channels[channel - 1] if channel and present.channels else ()
    checks = (
        regulations.check_s(mhz, present.country) for mhz in filter(regulations.has_radar, parts)
    )
    return max(checks, default=0)


def tx_dbm(present: Present, cell: int, setting: Setting) -> float | None:
    """What it then sends with."""
    if not setting.channel:
        return None
    if setting.step_db:
        return stepped(present.physical.tx_dbm[cell], setting.step_db)
    return float(present.coverage.tx_dbm[cell, setting.channel - 1])


def as_csv(present: Present, choice: Choice) -> str:
    rows: list[list[object]] = [["name", "channel", "tx_dbm"]]
    for cell, (name, held) in enumerate(zip(present.names, choice.plan, strict=True)):
        channel = as_text(channel_name(present, held.channel) or "0")
        rows.append([in_a_table(name), channel, _power_to_set(present, cell, held)])
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        row if present.chooses_powers else row[:-1] for row in rows
    )
    return text.getvalue()


def as_files(form: str, present: Present, choice: Choice) -> dict[str, str]:
    """One for each device, by the file's name. It has a part for each radio."""
    write, suffix = (_hostapd, "conf") if form == "hostapd" else (_uci, "uci")
    devices = defaultdict[str, list[int]](list)
    for cell, held in enumerate(choice.plan):
        if held.channel and cell not in choice.withheld and not present.is_locked(cell):
            devices[present.device_of(cell)].append(cell)
    files = {}
    for device, cells in devices.items():
        radios = [_radio(present, cell, choice.plan[cell]) for cell in cells]
        parts = (
            "".join(f"{line}\n" for line in (*_heading(one), *write(one, radios))) for one in radios
        )
        files[f"{slug(device)}.{suffix}"] = "\n".join(parts)
    return files


class _Radio(NamedTuple):
    cell: str
    tuning: Tuning
    channel: Channel
    country: str
    radar_check_s: int
    tx_dbm: int | None

    @property
    def interface(self) -> str | None:
        """Only a name that Linux could have given is fit for a command."""
        name = self.tuning.interface
        return name if re.fullmatch(r"\w[\w.-]{0,14}", name, re.ASCII) else None


def _radio(present: Present, cell: int, setting: Setting) -> _Radio:
    return _Radio(
        cell=present.names[cell],
        tuning=present.tuning(cell),
        channel=present.channels[setting.channel - 1],
        country=present.country,
        radar_check_s=radar_check_s(present, setting.channel),
        tx_dbm=_power_to_set(present, cell, setting),
    )


def _power_to_set(present: Present, cell: int, setting: Setting) -> int | None:
    dbm = tx_dbm(present, cell, setting)
    if dbm is None or not present.chooses_powers or not present.knows_power(cell):
        return None
    # Up, so that no station loses by it. The default of 16.02 dBm is still 16.
    return math.ceil(round(dbm, 1))


def _heading(radio: _Radio) -> Iterator[str]:
    # A line break would end the comment, and hostapd reads 4,096 bytes at a time.
    title = f"'{radio.cell}'" if radio.cell.isprintable() else ascii(radio.cell)[:1000]
    yield from (f"# Cell {title}: channel {label(radio.channel)}", f"# {_MERGE}")
    if radio.radar_check_s:
        yield f"# It listens for radar for {radio.radar_check_s} s before it serves anyone."


def _standard(channel: Channel, radio: Tuning) -> str:
    """The radio's own as far as its band has it, or else the oldest that has this channel."""
    band = band_of(channel[0])
    if band == 6 or radio.standard == "ax":
        return "ax"
    return "ac" if band == 5 and (channel[2:] or radio.standard == "ac") else "n"


def _hostapd(radio: _Radio, radios: list[_Radio]) -> Iterator[str]:
    channel, standard = radio.channel, _standard(radio.channel, radio.tuning)
    band, span = band_of(channel[0]), span_of(channel)
    if radios[1:]:
        yield "# hostapd has a file for each radio, and this part is for that of this one."
    if radio.tx_dbm is not None:
        interface = radio.interface or "YOUR_INTERFACE"
        yield "# hostapd has no key for the power. Each time that it has started, run:"
        yield f"# iw dev {interface} set txpower fixed {100 * radio.tx_dbm}"
    if radio.interface:
        yield f"interface={radio.interface}"
    yield from (f"country_code={radio.country}", f"hw_mode={'g' if band == 2.4 else 'a'}")
    yield f"channel={center_number(channel[:1])}"
    if any(map(regulations.has_radar, channel)):
        yield from ("ieee80211d=1", "ieee80211h=1")
    if band == 6:
        # Channel 2 has a class of its own.
        yield f"op_class={136 if channel[0] < 5950 else 131 + span}"
    else:
        yield from ("op_class=0", "ieee80211n=1")
        yield "# Keep the flags of your own ht_capab, but for [HT40+] and [HT40-]."
        yield f"ht_capab=[HT40{'+' if channel[1] > channel[0] else '-'}]" if span else "ht_capab="
    if band == 5 and standard != "n":
        yield "ieee80211ac=1"
    if band == 5 and span == 3:
        yield from ("# Add this flag to those of your own vht_capab.", "vht_capab=[VHT160]")
    if standard == "ax":
        yield "ieee80211ax=1"
    # Where the radio's own settings switch these standards on, they go by these keys.
    is_older = radio.tuning.standard in ("n", "ac") and not radio.tuning.may_be_newer and band != 6
    for prefix in ("vht",) if is_older else ("vht", "he"):
        yield f"{prefix}_oper_chwidth={max(0, span - 1)}"
        yield f"{prefix}_oper_centr_freq_seg0_idx={0 if band == 2.4 else center_number(channel)}"
        yield f"{prefix}_oper_centr_freq_seg1_idx=0"
    if band == 6:
        yield "# 6 GHz allows only WPA3. Add your own sae_password."
        yield from ("wpa=2", "wpa_key_mgmt=SAE", "rsn_pairwise=CCMP", "ieee80211w=2")


def _uci(radio: _Radio, radios: list[_Radio]) -> Iterator[str]:
    channel, name, standard = (
        radio.channel,
        radio.tuning.name,
        _standard(radio.channel, radio.tuning),
    )
    band, width = int(band_of(channel[0])), 20 * len(channel)
    if not re.fullmatch(r"[a-z]+\d{1,2}", name):
        alike = [one for one in radios if int(band_of(one.channel[0])) == band]
        name = f"YOUR_{band}G_RADIO" + (f"_{1 + alike.index(radio)}" if alike[1:] else "")
        yield f"# Put the name of this radio's section in /etc/config/wireless for {name}."
    if lacks_standard(channel, radio.tuning):
        yield f"# If the radio has 802.11ax, keep that by writing HE{width} as its htmode."
    options = {
        "band": f"{band}g",
        "channel": center_number(channel[:1]),
        "htmode": f"{_HT_MODES[standard]}{width}",
        "country": radio.country,
        "txpower": radio.tx_dbm,
    }
    yield f"config wifi-device '{name}'"
    yield from (f"\toption {key} '{value}'" for key, value in options.items() if value is not None)


def lacks_standard(channel: Channel, radio: Tuning) -> bool:
    """Whether its settings name an older standard than the radio may have."""
    return (radio.may_be_newer or not radio.standard) and _standard(channel, radio) != "ax"
