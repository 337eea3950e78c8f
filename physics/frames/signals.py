"""What frames bring to each node: energy, a signal to lock on, and harm to one that it receives.

Each node has two running sums over all frames on the air: the `level` on its primary channel, and
the `energy` that its CCA counts. A frame adds its sender's row of powers as it begins, and takes
the same row away as it ends. Powers are whole numbers, so the sums never drift.

A packet's *hazard* is minus the logarithm of its chance to arrive. Hazards add up over time, so
whenever a receiver's SINR changes, the time at the old SINR is added to the packets that it
covered. Most frames never meet enough interference to matter, and skip all of that.
"""

from physics import timing
from physics.compiled import part
from physics.frames.state import DATA, NOBODY, NOISE, SENDS, Air, Node
from physics.timing import DETECTION, HALF

# At this many times the SINR that loses half of all frames, none is lost.
_SINR_MARGIN = 4
# Most senders are far off, and a change of less than a 32nd is not worth new hazards.
_STEPS = 32


@part
def switch_on(air: Air, sender: int, now: int) -> int:
    """Lists the few nodes that it may make a difference to, and counts them."""
    node, settings = air.nodes[sender], air.settings[0]
    if node.cached_span != node.span:
        _cache_powers(air, sender)
    if not node.is_recent:
        node.is_recent, air.recent[settings.recent] = True, sender
        settings.recent += 1
    _disturb(air, sender, 1, now)
    power, sense, to = air.power[sender], settings.sense, node.to
    for at in range(len(power)):
        air.level[at] += abs(power[at])
        _try_lock(air, sender, at, now, power[at] >= (1 if at == to else sense))
    if to != NOBODY and air.lock[to] == sender:
        _begin_receiving(air, sender, to, now)
    return _change_energy(air, sender, 1)


@part
def switch_off(air: Air, sender: int, now: int) -> int:
    """Likewise. Those who were locked on it stay so, until `unlock`."""
    to, power = air.nodes[sender].to, air.power[sender]
    if to != NOBODY and air.lock[to] == sender:
        _expose(air, to, now)
    _disturb(air, sender, -1, now)
    for at in range(len(power)):
        air.level[at] -= abs(power[at])
    return _change_energy(air, sender, -1)


@part
def unlock(air: Air, sender: int) -> None:
    for at in range(len(air.lock)):
        air.lock[at] = NOBODY if air.lock[at] == sender else air.lock[at]


@part
def _cache_powers(air: Air, sender: int) -> None:
    """A node can lock on a frame if one of the frame's parts is its primary."""
    node, own, gain = air.nodes[sender], air.channel[sender], air.gain[sender]
    shares, noticed = air.shares[own, node.span], air.noticed[own, node.span]
    node.cached_span = node.span
    for at in range(len(gain)):
        share = shares[air.channel[at], 0]
        sign = 1 if share * (1 << node.span) == 1 and not node.burst else -1
        air.power[sender, at] = sign * int(gain[at] * share)
    for cca, at in enumerate(air.cca_nodes):
        air.sensed[sender, cca] = int(gain[at] * noticed[air.channel[at]])


@part
def _try_lock(air: Air, sender: int, at: int, now: int, is_audible: bool) -> None:
    """It has no branch, so that a loop takes several nodes at a time."""
    new, old, age = air.power[sender, at], air.locked_power[at], now - air.locked_at[at]
    is_free, captures = air.lock[at] == NOBODY, new >= timing.CAPTURE_RATIO * old
    tries = is_audible & (is_free | (age <= DETECTION) | ((age <= timing.CAPTURE_TIME) & captures))
    takes = tries & (is_free | (new > old))
    signal, lock = new if takes else old, sender if takes else air.lock[at]
    # 4 dB is five halves.
    fails = tries & (2 * signal < 5 * (NOISE + air.level[at] - signal))
    air.lock[at], air.locked_power[at] = NOBODY if fails else lock, signal
    air.locked_at[at] = now if takes else air.locked_at[at]


@part
def _begin_receiving(air: Air, sender: int, at: int, now: int) -> None:
    node, span = air.nodes[at], air.nodes[sender].span
    node.signal, node.exposed_to, node.is_harmed = _brought(air, sender, at, span), now, False
    if span:
        node.unwanted = NOISE << span
        for other in air.recent[: air.settings[0].recent]:
            if other != sender and air.nodes[other].state == SENDS:
                node.unwanted += _brought(air, other, at, span)
    else:
        node.unwanted = NOISE + air.level[at] - node.signal
    node.counted = node.unwanted
    node.harmless_up_to = int(node.signal / _half(air, air.nodes[sender]) / _SINR_MARGIN)


@part
def _change_energy(air: Air, sender: int, sign: int) -> int:
    """Lists those whose CCA or lock may have changed, and the addressee. It has no branch."""
    sense, busy, to = air.settings[0].sense, air.settings[0].energy, air.nodes[sender].to
    power, sensed, count = air.power[sender], air.sensed[sender], 0
    for cca, at in enumerate(air.cca_nodes):
        before, after = air.energy[cca], air.energy[cca] + sign * sensed[cca]
        air.energy[cca], air.concerned[count] = after, at
        count += (((before >= busy) != (after >= busy)) | (power[at] >= sense)) & (at != to)
    air.concerned[count] = to
    return count + (to != NOBODY)


@part
def _disturb(air: Air, sender: int, sign: int, now: int) -> None:
    """Tell those who receive other frames, and drop from `recent` what ended long ago."""
    settings, kept = air.settings[0], 0
    for other in air.recent[: settings.recent]:
        node = air.nodes[other]
        node.is_recent = node.ends > now - timing.PIFS
        air.recent[kept] = other
        kept += node.is_recent
        at = node.to
        if other != sender and at != NOBODY and air.lock[at] == other:
            listener = air.nodes[at]
            listener.unwanted += sign * _brought(air, sender, at, node.span)
            if abs(listener.unwanted - listener.counted) * _STEPS > listener.counted:
                _expose(air, at, now)
                listener.counted = listener.unwanted
    settings.recent = kept


@part
def _brought(air: Air, sender: int, at: int, span: int) -> int:
    """The power of a sender's last frame within this span of a node's channel."""
    if not span:
        return abs(int(air.power[sender, at]))
    share = air.shares[air.channel[sender], air.nodes[sender].span, air.channel[at], span]
    return int(air.gain[sender, at] * share)


@part
def free_span(air: Air, at: int, now: int) -> int:
    """The widest whose other parts have just been idle for a PIFS."""
    for span in range(1, air.nodes[at].widest + 1):
        energy = 0
        for other in air.recent[: air.settings[0].recent]:
            node = air.nodes[other]
            if other != at and node.ends > now - timing.PIFS and node.began + DETECTION < now:
                energy += _brought(air, other, at, span) - _brought(air, other, at, span - 1)
        if energy >= air.settings[0].sense * timing.BLOCKS[span]:
            return span - 1
    return air.nodes[at].widest


@part
def _expose(air: Air, at: int, now: int) -> None:
    """Add the time at the present SINR to the hazards of the packets that it covers."""
    node = air.nodes[at]
    since, node.exposed_to = node.exposed_to, now
    if node.counted <= node.harmless_up_to:
        return
    sender = air.nodes[air.lock[at]]
    flow, is_data = air.flows[sender.flow], sender.frame == DATA
    risk = hazard(air, sender, node.signal / node.counted)
    first = sender.began + timing.PREAMBLE if is_data else sender.began
    packets = flow.packets if is_data else 1
    if not node.is_harmed:
        node.is_harmed, air.hazards[at, :packets] = True, 0
    each = (sender.ends - first) / packets
    start, end = max(0, since - first) / each, (now - first) / each
    for packet in range(int(start), min(packets, int(end + 1))):
        air.hazards[at, packet] += risk * max(0, min(end, packet + 1) - max(start, packet))


@part
def hazard(air: Air, sender: Node, sinr: float) -> float:
    """Of a packet, or a control frame, that has this SINR throughout."""
    half = _half(air, sender)
    if sinr > _SINR_MARGIN * half:
        return 0.0
    return timing.hazard(half, sinr) if sender.frame == DATA else timing.control_hazard(half, sinr)


@part
def _half(air: Air, sender: Node) -> float:
    mcs = air.flows[sender.flow].mcs
    return float(HALF[mcs] if sender.frame == DATA else timing.CONTROL_HALF[mcs])
