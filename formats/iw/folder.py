"""A folder with a file for each access point, as a graph whose cells are their radios."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import permutations
from statistics import fmean

from formats.findings import FileReading, Findings
from formats.graph import Column, Graph, Levels, make_graph
from formats.graphs.radios import MOST_CLIENTS, Tuning
from formats.iw.device import Radio, read_device
from formats.iw.output import Block, is_cut, read_blocks, without_clients
from formats.iw.outside import ASSUMED_BUSY, Air
from formats.iw.senders import Sender, find_senders
from formats.options import GraphOptions
from formats.wifi_names import label as channel_label
from physics.wifi_channels import CENTERS
from wire.names import counted, listing

# The power of a radio that does not tell its own.
ASSUMED_DBM = 20.0
# The loss between two radios of one device in one band, unless they measured it. It is also the
# least between any two.
_WITHIN_A_DEVICE_DB = 25.0
_MOST_NAMED = 20
_LEFT_OUT = "if it is an access point's file, that one counts as somebody else's"
_OF_TEXT = re.compile(r"(?i)\.(txt|text|log|out|iw|scan)$")
_OF_OTHER_THINGS = re.compile(
    r"(?i)^\.|~$|^readme|\.(ya?ml|json|md|csv|xlsx|html|png|jpe?g|pdf|sh|py|zip|db|ini|conf|uci|bak)$"
)


def may_be_a_scan(file: str) -> bool:
    return not _OF_OTHER_THINGS.search(file)


def read_folder(
    texts: Mapping[str, str], label: str, options: GraphOptions, findings: Findings
) -> tuple[Graph, dict[str, str]]:
    """`texts` are by the files' names. It also returns what may be stored of each."""
    whole = _readable(texts, label, findings)
    kept = without_clients(whole)
    # All else comes from what is stored, so that a stored copy is the same network.
    blocks = {file: read_blocks(text) for file, text in kept.items()}
    names = _radios(blocks, label, findings)
    for radio in names:
        radio.is_cut = is_cut(texts[radio.file], whole[radio.file])
    senders = find_senders([*names])
    _check_against_beacons(senders, names, findings)
    _warn_of_missing(names, label, findings)
    losses = _losses(senders)
    graph = make_graph([*names.values()], _edges(senders, options), None, label, findings)
    air = Air(senders, names)
    if assumed := air.count_assumed():
        cause = f"no survey tells how busy {counted(assumed, 'other network')} kept the air"
        findings.remark(label, f"{cause}, so each is taken to use {ASSUMED_BUSY:.0%} of it")
    findings.note(
        FileReading(label, f"scans of {counted(len({r.device for r in names}), 'access point')}")
    )
    return replace(
        graph,
        levels=Levels(losses, "path loss"),
        radios=_columns(senders) if options.for_radio else {},
        outside=air.networks(),
        countries=_countries(blocks, senders),
    ), kept


def _readable(texts: Mapping[str, str], label: str, findings: Findings) -> dict[str, list[Block]]:
    found = {}
    for file, text in texts.items():
        place = f"{label}/{file}"
        if blocks := read_blocks(text):
            found[file] = blocks
            if is_cut(text, blocks):
                last = text.count("\n", 0, len(text.rstrip())) + 1
                findings.warn_at(f"{place}:{last}", "the file seems to be cut short here")
        else:
            state = "holds no output of iw" if text.strip() else "is empty"
            findings.warn_at(place, f"it {state}; {_LEFT_OUT}")
    if 2 * len(found) < len(texts):
        names = listing([file for file in texts if file not in found])
        findings.fail_at(label, f"most of its files hold no output of iw: {names}")
    return found


def _radios(files: Mapping[str, list[Block]], label: str, findings: Findings) -> dict[Radio, str]:
    """With the names of their cells."""
    names, owners = dict[Radio, str](), dict[str, str]()
    with findings.all_or_nothing():
        for file, blocks in files.items():
            place, device = f"{label}/{file}", _OF_TEXT.sub("", file)
            radios = read_device(device, file, place, blocks, findings)
            if not radios:
                cause = "it shows no interface of the type AP on a channel, as `iw dev` would"
                findings.warn_at(place, f"{cause}; {_LEFT_OUT}")
            addresses = [f"address {address}" for one in radios for address in one.addresses]
            for what in (f"name {device!r}", *addresses):
                if (other := owners.setdefault(what, file)) != file:
                    findings.add_at(place, f"it has the same {what} as {other}; keep one of them")
                    break
            firsts = Counter(radio.interfaces[0] for radio in radios)
            for radio in radios:
                own = radio.interfaces[0]
                own += f"/{radio.channel[0]:g}MHz" if firsts[own] > 1 else ""
                names[radio] = f"{device}/{own}" if radios[1:] else device
    if not names:
        cause = "no file in this folder shows an access point on a channel"
        findings.fail_at(label, f"{cause}; each needs the output of `iw dev`, and of a scan")
    return names


def _check_against_beacons(
    senders: list[Sender], names: dict[Radio, str], findings: Findings
) -> None:
    """A radio's state is in doubt if others heard it elsewhere, or if nothing tells where it is."""
    for radio, sender in zip(names, senders, strict=False):
        heard_on = {beacon.channel[:1] for beacon in sender.all_beacons}
        if heard_on and radio.channel[:1] not in heard_on:
            radio.doubt = (
                f"others heard it on channel {channel_label(min(heard_on))}, and not on its own"
            )
        elif not (heard_on or radio.has_scan) and any(
            one.band == radio.band for one in names if one is not radio
        ):
            radio.doubt = "it has no scan, and no other radio heard it"
        if radio.doubt:
            findings.warn_at(radio.place, f"{radio.interfaces[0]} is in doubt: {radio.doubt}")


def _warn_of_missing(radios: Iterable[Radio], label: str, findings: Findings) -> None:
    def tell(say: Callable[[str, str], None], text: str, lacks: Callable[[Radio], object]) -> None:
        lacking = [f"{one.interfaces[0]} in {one.file}" for one in radios if lacks(one)]
        if lacking:
            say(label, text.format(listing(lacking, _MOST_NAMED)))

    warn, remark = findings.warn_at, findings.remark
    only_heard = "so that radio is known only by what others hear of it"
    tell(warn, f"the scan is missing or empty for {{}}, {only_heard}", lambda one: not one.has_scan)
    assumed = f"so {ASSUMED_DBM:g} dBm was assumed"
    tell(warn, f"the txpower is missing for {{}}, {assumed}", lambda one: one.dbm is None)
    tell(
        warn, "a station's signal is missing for {}", lambda r: None in (s.dbm for s in r.stations)
    )
    unasked = "an interface has no scan, stations or survey, so stations may be missing for {}"
    tell(warn, unasked, lambda one: one.silent and len(one.interfaces) - len(one.silent) > 1)
    tell(remark, unasked, lambda one: one.silent and len(one.interfaces) - len(one.silent) == 1)
    # A radio may well have no station, and many drivers have no survey.
    tell(remark, "the station dump is missing or empty for {}", lambda one: not one.stations)
    tell(remark, "a survey with busy times is missing for {}", lambda one: not one.survey)


def _losses(senders: list[Sender]) -> dict[tuple[int, int], float]:
    """A path has one loss both ways, so the mean of the two has less of the scans' error."""
    cells = {sender.radio: cell for cell, sender in enumerate(senders) if sender.radio}
    measured = defaultdict[frozenset[int], list[float]](list)
    of_device = defaultdict[tuple[str, float], list[int]](list)
    for (radio, cell), sender in zip(cells.items(), senders, strict=False):
        of_device[radio.device, radio.band].append(cell)
        for listener in (one for one in sender.beacons if one.band == radio.band):
            loss = (radio.dbm or ASSUMED_DBM) - sender.dbm_at(listener)
            measured[frozenset((cell, cells[listener]))].append(loss)
    losses = {
        pair: _WITHIN_A_DEVICE_DB for own in of_device.values() for pair in permutations(own, 2)
    }
    for ends, values in measured.items():
        for one, other in permutations(ends):
            losses[one, other] = max(_WITHIN_A_DEVICE_DB, round(fmean(values), 2))
    return losses


def _edges(senders: list[Sender], options: GraphOptions) -> list[tuple[int, int]]:
    cells = {sender.radio: cell for cell, sender in enumerate(senders) if sender.radio}
    if options.for_radio or options.threshold is None:
        return []
    return [
        (cells[listener], cell)
        for cell, sender in zip(cells.values(), senders, strict=False)
        for listener in sender.beacons
        if sender.dbm_at(listener) > options.threshold
    ]


def _columns(senders: list[Sender]) -> dict[str, Column]:
    radios = [sender.radio for sender in senders if sender.radio]
    # Older and smaller builds of iw print nothing of 802.11ax.
    shows_ax = any(one.standard == "ax" for sender in senders for one in sender.all_beacons)
    loads = [[one.mbps for one in radio.stations if one.mbps] for radio in radios]
    is_told = [bool(own) or not radio.stations for own, radio in zip(loads, radios, strict=True)]
    values: dict[str, list[object]] = {
        "channel": [_tuning(*both, shows_ax) for both in zip(radios, senders, strict=False)],
        "power": [radio.dbm for radio in radios],
        "stations": [*map(_levels, radios)],
        "knows stations": [radio.knows_its_stations for radio in radios],
        "busy": [own.busy if (own := r.survey.get(r.channel[0])) else None for r in radios],
        "surveyed": [frozenset(radio.survey) for radio in radios],
    }
    for way, kind in enumerate(("load", "uplink") if any(loads) else ()):
        sums = (round(sum(mbps[way] for mbps in own), 6) for own in loads)
        values[kind] = [total if told else None for total, told in zip(sums, is_told, strict=True)]
    places = tuple(radio.place for radio in radios)
    return {kind: Column(kind, tuple(own), places) for kind, own in values.items()}


def _levels(radio: Radio) -> tuple[float, ...]:
    """From the weakest up. One that has none counts as the middle one."""
    levels = sorted(station.dbm for station in radio.stations if station.dbm)
    levels += levels[len(levels) // 2 :][:1] * (len(radio.stations) - len(levels))
    return tuple(sorted(levels)[:MOST_CLIENTS])


def _tuning(radio: Radio, sender: Sender, shows_ax: bool) -> Tuning:
    told = {beacon.standard for beacon in sender.all_beacons}
    if told & {"n"} and radio.channel[2:]:
        told.add("ac")
    return Tuning(
        channel=channel_label(radio.channel, CENTERS),
        band=radio.band,
        doubt=radio.doubt,
        standard=next((name for name in ("ax", "ac", "n") if name in told), None),
        may_be_newer=not shows_ax,
        is_locked=radio.is_linked,
        device=radio.device,
        interface=radio.interfaces[0],
    )


def _countries(files: Mapping[str, list[Block]], senders: list[Sender]) -> tuple[str, ...]:
    """By `iw reg get`, or else by our own beacons."""
    rules = (block for blocks in files.values() for block in blocks if block.kind == "rules")
    beacons = (beacon for sender in senders if sender.radio for beacon in sender.all_beacons)
    told = {block.fields["country"] for block in rules} or {b.country for b in beacons if b.country}
    return tuple(sorted(told))
