"""Writes a plan as CSV, or as each access point's settings for hostapd or OpenWrt."""

import csv
import io
from collections.abc import Iterator, Mapping

from coordinator.scenario.load import Scenario
from coordinator.scenario.sections.policy.fixed_plan import in_a_table
from formats.numbers import as_text
from formats.wifi_names import center_number, label
from physics import regulations
from physics.wifi_channels import band_of, span_of
from smilenet.plans.choosing import Choice
from wire.names import listing, slug
from wire.physical import Channel

_UNTRIED = "Channel settings from smilenet, to merge into your own. No radio has run them."


def as_csv(plan: Mapping[str, str | None]) -> str:
    text = io.StringIO()
    text.write("name,channel\n")
    rows = ([in_a_table(name), as_text(channel or "0")] for name, channel in plan.items())
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def country_of(scenario: Scenario) -> str:
    return str(scenario.resolved["channels"].get("country", regulations.DEFAULT_COUNTRY)).upper()


def as_files(form: str, scenario: Scenario, plan: list[int]) -> dict[str, str]:
    """By the file's name. A silent cell has none."""
    assert scenario.laws.wifi
    files, write = {}, _hostapd if form == "hostapd" else _uci
    for name, held in zip(scenario.graph.cells, plan, strict=True):
        if held:
            channel = scenario.laws.wifi.channels[held - 1]
            # A line break would end the comment, and hostapd reads 4,096 bytes at a time.
            title = ascii(name)[:1000] if not name.isprintable() else f"'{name}'"
            lines = [f"# Cell {title}: channel {label(channel)}", f"# {_UNTRIED}"]
            lines += write(channel, country_of(scenario))
            files[f"{slug(name)}.{'conf' if form == 'hostapd' else 'uci'}"] = (
                "\n".join(lines) + "\n"
            )
    return files


def _hostapd(channel: Channel, country: str) -> Iterator[str]:
    band, span, center = band_of(channel[0]), span_of(channel), center_number(channel)
    yield from (f"country_code={country}", f"hw_mode={'g' if band == 2.4 else 'a'}")
    yield f"channel={center_number(channel[:1])}"
    if any(map(regulations.has_radar, channel)):
        yield from ("ieee80211d=1", "ieee80211h=1")
    if band == 6:
        # Channel 2 has a class of its own.
        yield f"op_class={136 if channel[0] < 5950 else 131 + span}"
    else:
        yield "ieee80211n=1"
        if span:
            yield f"ht_capab=[HT40{'+' if channel[1] > channel[0] else '-'}]"
    if band == 5:
        yield from ("ieee80211ac=1", *["vht_capab=[VHT160]"] * (span == 3))
    yield "ieee80211ax=1"
    for standard in {2.4: (), 5: ("vht", "he"), 6: ("he",)}[band]:
        yield f"{standard}_oper_chwidth={max(0, span - 1)}"
        yield f"{standard}_oper_centr_freq_seg0_idx={center}"
    if band == 6:
        yield "# 6 GHz allows only WPA3. Add your own sae_password."
        yield from ("wpa=2", "wpa_key_mgmt=SAE", "rsn_pairwise=CCMP", "ieee80211w=2")


def _uci(channel: Channel, country: str) -> Iterator[str]:
    options = {
        "band": f"{int(band_of(channel[0]))}g",
        "channel": center_number(channel[:1]),
        "htmode": f"HE{20 * len(channel)}",
        "country": country,
    }
    yield "config wifi-device 'radio0'"
    yield from (f"\toption {name} '{value}'" for name, value in options.items())


def cautions(scenario: Scenario, choice: Choice, form: str | None) -> Iterator[str]:
    """What stands between this plan and real radios."""
    if not (wifi := scenario.laws.wifi):
        return
    country, powers = country_of(scenario), choice.world.coverage.physical.tx_dbm
    is_named = "country" in scenario.resolved["channels"]
    held = {cell: wifi.channels[at - 1] for cell, at in enumerate(choice.plan) if at}
    names, is_written = scenario.graph.cells, form in ("hostapd", "uci")
    if is_written and not is_named:
        yield f"the settings are for the country {country}; channels.country names another"
    if is_named and not regulations.knows(country):
        yield f"smilenet does not know which channels and powers are allowed in {country}"
    was = {cell: wifi.channels[at - 1] for cell, at in enumerate(choice.current) if at}
    both = sorted(held.keys() & was.keys())
    if moved := [names[c] for c in both if band_of(held[c][0]) != band_of(was[c][0])]:
        yield f"cell {listing(moved)} changes its band; channels.allowed can keep it in its own"
    if is_written and len(held) < len(names):
        silent = [name for cell, name in enumerate(names) if cell not in held]
        yield f"cell {listing(silent)} has no channel, and so no settings"
    if form == "uci" and (odd := [names[c] for c, own in held.items() if label(own)[-1] in "+-"]):
        yield f"OpenWrt will bond the channel of cell {listing(odd)} in the other direction"
    limits = {c: regulations.most_dbm(own, country) for c, own in held.items()}
    limits = limits if is_named or is_written else {}
    if lacking := [names[cell] for cell, most in limits.items() if most == float("-inf")]:
        yield f"the channel of cell {listing(lacking)} is not open in {country}"
    over = [c for c, most in limits.items() if most and float("-inf") < most < powers[c]]
    if loud := [f"{names[c]} ({powers[c]:g} dBm, over {limits[c]:g})" for c in over]:
        yield f"cell {listing(loud, 4)} may be too loud for its channel in {country}"
