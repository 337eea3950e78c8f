"""Writes a plan as CSV, or as each access point's settings for hostapd or OpenWrt.

Settings are merged into a radio's own. So they name every key of the channel, even to clear it,
and switch on no standard that the channel does not need and the radio may lack.
"""

import csv
import io
import re
from collections.abc import Iterator, Mapping

from coordinator.scenario.sections.policy.fixed_plan import in_a_table
from formats.graphs.radios import Tuning
from formats.numbers import as_text
from formats.wifi_names import center_number, label
from physics import regulations
from physics.wifi_channels import band_of, is_scanned, span_of
from smilenet.plans.choosing import Choice
from smilenet.plans.present import Present
from wire.messages.physical import Channel
from wire.names import listing, slug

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


def as_csv(plan: Mapping[str, str | None]) -> str:
    text = io.StringIO()
    text.write("name,channel\n")
    rows = ([in_a_table(name), as_text(channel or "0")] for name, channel in plan.items())
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def as_files(form: str, present: Present, choice: Choice) -> dict[str, str]:
    """By the file's name."""
    files, (write, suffix) = {}, (_hostapd, "conf") if form == "hostapd" else (_uci, "uci")
    for cell, held in enumerate(choice.plan):
        if held and cell not in choice.withheld:
            name, channel = choice.world.cells[cell], present.channels[held - 1]
            # A line break would end the comment, and hostapd reads 4,096 bytes at a time.
            title = ascii(name)[:1000] if not name.isprintable() else f"'{name}'"
            lines = [f"# Cell {title}: channel {label(channel)}", f"# {_MERGE}"]
            if seconds := radar_check_s(present, held):
                lines.append(f"# It listens for radar for {seconds} s before it serves anyone.")
            lines += write(channel, present.country, present.tuning(cell))
            files[f"{slug(name)}.{suffix}"] = "\n".join(lines) + "\n"
    return files


def _standard(channel: Channel, radio: Tuning) -> str:
    """The radio's own as far as its band has it, or else the oldest that has this channel."""
    band = band_of(channel[0])
    if band == 6 or radio.standard == "ax":
        return "ax"
    return "ac" if band == 5 and (channel[2:] or radio.standard == "ac") else "n"


def _hostapd(channel: Channel, country: str, radio: Tuning) -> Iterator[str]:
    band, span, standard = band_of(channel[0]), span_of(channel), _standard(channel, radio)
    yield from (f"country_code={country}", f"hw_mode={'g' if band == 2.4 else 'a'}")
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
    for prefix in ("vht",) if radio.standard in ("n", "ac") and band != 6 else ("vht", "he"):
        yield f"{prefix}_oper_chwidth={max(0, span - 1)}"
        yield f"{prefix}_oper_centr_freq_seg0_idx={0 if band == 2.4 else center_number(channel)}"
        yield f"{prefix}_oper_centr_freq_seg1_idx=0"
    if band == 6:
        yield "# 6 GHz allows only WPA3. Add your own sae_password."
        yield from ("wpa=2", "wpa_key_mgmt=SAE", "rsn_pairwise=CCMP", "ieee80211w=2")


def _uci(channel: Channel, country: str, radio: Tuning) -> Iterator[str]:
    band, width, standard = int(band_of(channel[0])), 20 * len(channel), _standard(channel, radio)
    name = radio.name
    if not re.fullmatch(r"[a-z]+\d{1,2}", name):
        name = f"YOUR_{band}G_RADIO"
        yield f"# Put the name of this band's section in /etc/config/wireless for {name}."
    if standard != "ax" and not radio.standard:
        yield f"# If the radio has 802.11ax, keep that by writing HE{width} as its htmode."
    options = {
        "band": f"{band}g",
        "channel": center_number(channel[:1]),
        "htmode": f"{_HT_MODES[standard]}{width}",
        "country": country,
    }
    yield f"config wifi-device '{name}'"
    yield from (f"\toption {key} '{value}'" for key, value in options.items())


def cautions(present: Present, choice: Choice, form: str | None) -> Iterator[str]:
    """What stands between this plan and real radios."""
    if not present.channels:
        return
    names, country = choice.world.cells, present.country
    held = {cell: present.channels[at - 1] for cell, at in enumerate(choice.plan) if at}
    if not present.offered:
        narrow = [label(channel) for channel in present.channels if len(channel) == 1]
        cause = f"it chose only among the channels in use today ({listing(narrow)})"
        yield f"{cause}; channels.wifi and channels.widths offer more"
    if older := [names[cell] for cell in held if present.tuning(cell).standard in ("n", "ac")]:
        cause = "all rates are those of 802.11ax with one stream"
        yield f"{cause}, also for cell {listing(older)}, whose standard is older"
    if country not in regulations.COUNTRIES:
        where = f"in {country}" if country else "here; set channels.country"
        yield f"smilenet does not know which channels and powers are allowed {where}"
    outcome = "gets no settings" if form in ("hostapd", "uci") else "should be left as it is"
    for why in dict.fromkeys(choice.withheld.values()):
        cells = [names[cell] for cell, own in choice.withheld.items() if own == why]
        yield f"cell {listing(cells)} {outcome}: {why}"
    if form in ("hostapd", "uci") and len(held.keys() | choice.withheld.keys()) < len(names):
        silent = [n for cell, n in enumerate(names) if cell not in held | choice.withheld]
        yield f"cell {listing(silent)} has no channel, and so no settings"
    if refused := [
        names[c] for c, own in held.items() if regulations.stock_linux_refuses(own, country)
    ]:
        cause = "stock Linux refuses to start an access point in 6 GHz in the US"
        yield f"{cause}, so cell {listing(refused)} needs its maker's regulatory database"
    if unscanned := [names[cell] for cell, own in held.items() if not is_scanned(own[0])]:
        cause = "clients scan only 5, 21, 37 and so on in 6 GHz"
        yield f"{cause}, and find cell {listing(unscanned)} only if another band announces it"
    if form == "uci" and any(
        _standard(own, present.tuning(c)) != "ax" and not present.tuning(c).standard
        for c, own in held.items()
    ):
        cause = "each htmode is of the oldest standard that has its width"
        yield f"{cause}; a column `standard` in the site list keeps a newer one"
