"""Turns a scenario of an earlier release into today's keys."""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from coordinator.migrations.run_folders import stored_json

# Stored copies carry this. Release 0.1 marked none, but wrote out every one of these keys.
EDITION = 4
_FIRST_KEYS = {
    *("version", "name", "seed", "slots", "topology", "channels", "policy", "radio", "links"),
    *("events", "on_cell_failure", "timeouts", "logs"),
}
_RETIRED_SETTINGS = {
    "acs": ("ties",),
    "best": ("may_silence",),
    "dssl": ("whole_epochs",),
    "smile": ("whole_epochs",),
    "smile-plus": ("scale", "cooling", "confirm", "dozes"),
}


def drop_retired_settings(policy: str, settings: dict[str, Any]) -> Iterator[str]:
    """Takes them out of a built-in policy's settings, and says so."""
    if retired := [key for key in _RETIRED_SETTINGS.get(policy, ()) if key in settings]:
        for key in retired:
            del settings[key]
        named = ", ".join(f"`{key}`" for key in retired)
        yield f"{policy} no longer has {named}, so this run goes without"


def take_edition(data: dict[str, Any]) -> int:
    """Marks a stored copy as of today's edition, and returns the one that it had."""
    edition = 1 if data.keys() == _FIRST_KEYS else data.get("edition")
    if str(edition) not in map(str, range(1, EDITION)):
        return EDITION
    data["edition"] = str(EDITION)
    return int(str(edition))


def keep_meaning_of_files(
    data: dict[str, Any],
    edition: int,
    folder: Path,
    overridden: set[str],
    unordered_cells: Callable[[Any], list[str] | None],
) -> None:
    """Puts in the keys by which today's readers take from its files what its release did.

    `overridden` has the sections in which the user has set something. `unordered_cells` lists the
    cells of a topology whose file gives them no order.
    """
    network = stored_json(folder / "network.json")
    if edition < 3:
        _ignore_headings(data, edition)
    _name_encodings(data, folder)
    if network and "topology" not in overridden:
        _use_stored_network(data, network)
    elif edition == 1 and (cells := unordered_cells(data.get("topology"))):
        # Release 0.1 took the order of a file's cells for that of rows without names.
        data["topology"] = {**data["topology"], "cells": cells}
    _keep_rising_times(data, stored_json(folder / "summary.json"))
    _name_channels(data, network.get("channel_names") or [])


def _ignore_headings(data: dict[str, Any], edition: int) -> None:
    """Up to 0.4, a file's columns counted in their order. In 0.1, so did its rows of totals."""
    channels = data.get("channels")
    reads_rates = "physical" not in data and "inputs/" in repr((channels, data.get("events")))
    if isinstance(channels, dict) and reads_rates:
        channels.setdefault("read_headings", "false")
        if edition == 1:
            channels.setdefault("format", "plain")


def _name_encodings(data: dict[str, Any], folder: Path) -> None:
    """Up to 0.5, a file that was not UTF-8 was read as UTF-16 by its mark, or as Windows-1252."""
    physical, channels = data.get("physical"), data.get("channels")
    path_loss = physical.get("path_loss") if isinstance(physical, dict) else None
    for section in (data.get("topology"), path_loss, channels):
        if not isinstance(section, dict):
            continue
        # The files of events are read by the keys of `channels`.
        text = repr((section, data.get("events") if section is channels else None))
        for name in re.findall(r"inputs/[\w.-]+", text):
            with suppress(OSError):
                raw = (folder / name).read_bytes()
                if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
                    section.setdefault("encoding", "utf-16")
                elif b"\0" not in raw and raw.decode(errors="ignore").encode() != raw:
                    section.setdefault("encoding", "cp1252")


def _use_stored_network(data: dict[str, Any], network: dict[str, Any]) -> None:
    """Files are read by other rules today, so a run's stored network stands in for its file."""
    topology = data.get("topology")
    if not isinstance(topology, dict) or "file" not in topology:
        return
    stand_in = {"file": "network.json", "format": "json"}
    if data.get("physical") is None:
        data["topology"] = stand_in
    # It has no measured levels, nor the heights that a radio added to a graph would need.
    elif _has_positions(network):
        data["topology"] = stand_in | {key: topology[key] for key in topology.keys() & {"floor_m"}}


def _has_positions(network: dict[str, Any]) -> bool:
    with suppress(LookupError, TypeError):
        return bool(network["physical"]["links"][0]["position"])
    return False


def _keep_rising_times(data: dict[str, Any], summary: dict[str, Any]) -> None:
    """Up to 0.5, a first column that rose was taken as times, and the summary says so."""
    if any("column 1 was taken as times" in text for text in summary.get("warnings", ())):
        data["channels"].setdefault("row_names", "true")


def _name_channels(data: dict[str, Any], names: list[str]) -> None:
    """Up to 0.5, a bare number in `only_channels` was a place in the list, even of Wi-Fi's."""
    by_place = {str(place): name for place, name in enumerate(names, 1) if str(place) not in names}
    for event in data.get("events") or ():
        if isinstance(event, dict) and (given := event.get("only_channels")):
            entries = given if isinstance(given, list) else [given]
            event["only_channels"] = [by_place.get(str(entry), entry) for entry in entries]
