"""Writes what `iw` would print on access points. test_lab.py holds it to what iw really prints."""

import random
from pathlib import Path

import numpy as np

from formats.wifi_names import center_number, channel_in
from physics.units import decibels


def address(number):
    return f"02:5e:{number // 250:02x}:{number % 250:02x}:{number % 250:02x}:00"


def interface(number, channel="36", name="wlan0", dbm=20, phy=0, kind="AP", own=None):
    parts = channel_in(str(channel))
    tuning = f"({parts[0]:g} MHz), width: {20 * len(parts)} MHz, center1: {np.mean(parts):g} MHz"
    return (
        f"phy#{phy}\n\tInterface {name}\n\t\tifindex 7\n\t\taddr {own or address(number)}\n"
        f"\t\tssid ours\n\t\ttype {kind}\n\t\tchannel {center_number(parts[:1])} {tuning}\n"
        f"\t\ttxpower {dbm:.2f} dBm\n"
    )


def beacon(number, dbm, channel="36", on="wlan0", ssid="ours", age_ms=80, own=None):
    parts = channel_in(str(channel))
    text = (
        f"BSS {own or address(number)}(on {on})\n\tfreq: {parts[0]:g}\n\tsignal: {dbm:.2f} dBm\n"
        f"\tlast seen: {age_ms} ms ago\n\tSSID: {ssid}\n"
    )
    if parts[1:]:
        side = "above" if parts[1] > parts[0] else "below"
        text += f"\tHT operation:\n\t\t * secondary channel offset: {side}\n"
    if parts[2:]:
        text += "\tVHT operation:\n\t\t * channel width: 1 (80 MHz)\n"
    return text


def station(number, dbm, on="wlan0", sent=None, received=0, seconds=100):
    counters = "" if sent is None else f"\trx bytes:\t{received}\n\ttx bytes:\t{sent}\n"
    return (
        f"Station 0a:c1:1e:77:{number // 250:02x}:{number % 250:02x} (on {on})\n{counters}"
        f"\tsignal:  \t{dbm} [{dbm - 2}, {dbm - 4}] dBm\n\tconnected time:\t{seconds} seconds\n"
    )


def survey(mhz, busy, on="wlan0", active=1000, **others):
    times = {"active": active, "busy": busy, **others}
    lines = (f"\tchannel {name} time:\t\t{ms} ms\n" for name, ms in times.items())
    return f"Survey data from {on}\n\tfrequency:\t\t\t{mhz} MHz\n{''.join(lines)}"


def folder(name="scans", **files):
    Path(name).mkdir(parents=True, exist_ok=True)
    for device, parts in files.items():
        Path(name, f"{device}.txt").write_text("".join(parts))
    return name


def scan_network(scenario, channels, name, error_db, seed):
    """Each level that a network's access points measure is off by a draw of its own."""
    band, error = scenario.physical.coverage.bands[0], random.Random(seed).gauss
    files = {}
    for cell, own in enumerate(scenario.graph.cells):
        parts = files[own] = [interface(cell, channels[cell], dbm=band.tx_dbm[cell])]
        for other, power in band.at_cells.of(cell):
            if (dbm := round(decibels(power) + error(0, error_db))) >= -92:
                parts.append(beacon(other, dbm, channels[other]))
        for at in np.flatnonzero(band.served_by == cell).tolist():
            dbm = round(decibels(band.station_signals[at]) + error(0, error_db))
            parts.append(station(at, dbm))
    return folder(name, **files)
