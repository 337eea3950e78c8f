"""What frames bring to each node: energy, a signal to lock on, and harm to one that it receives."""

from physics import timing
from physics.compiled import part
from physics.frames.state import BURST, DATA, NOBODY, NOISE, SENDS, Air, Node
from physics.timing import DETECTION, HALF

# At this many times the SINR that loses half of all frames, none is lost.
_CLEAN = 4


@part
def switch_on(air: Air, sender: int, now: int) -> int:
    """Lists the few nodes whose sensing it makes a difference to, and counts them."""
    node, settings = air.nodes[sender], air.settings[0]
    if node.tabled != node.span:
        node.tabled, own = node.span, air.channel[sender]
        shares, noticed = air.shares[own, node.span], air.noticed[own, node.span]
        for at in range(len(air.nodes)):
            air.power[sender, at] = int(air.gain[sender, at] * shares[air.channel[at], 0])
            air.sensed[sender, at] = int(air.gain[sender, at] * noticed[air.channel[at]])
    _disturb(air, sender, 1, now)
    if not node.is_recent:
        node.is_recent, air.recent[settings.recent] = True, sender
        settings.recent += 1
    return _change_levels(air, sender, 1)


@part
def switch_off(air: Air, sender: int, now: int) -> int:
    """Likewise."""
    to = air.nodes[sender].to
    if to != NOBODY and air.nodes[to].lock == sender:
        _expose(air, to, now)
    _disturb(air, sender, -1, now)
    return _change_levels(air, sender, -1)


@part
def _change_levels(air: Air, sender: int, sign: int) -> int:
    """The first loop has no branch, and so takes several nodes at a time."""
    sense, busy = air.settings[0].sense, air.settings[0].energy
    power, sensed, marks = air.power[sender], air.sensed[sender], air.concerned
    for at in range(len(marks)):
        before, after = air.energy[at], air.energy[at] + sign * sensed[at]
        marks[at] = ((before >= busy) != (after >= busy)) | (power[at] >= sense)
        air.energy[at] = after
    for at in range(len(marks)):
        air.level[at] += sign * power[at]
    if air.nodes[sender].to != NOBODY:
        marks[air.nodes[sender].to] = True
    count = 0
    for at in range(len(marks)):
        is_marked, marks[count] = marks[at], at
        count += is_marked
    return count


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
        if other != sender and at != NOBODY and air.nodes[at].lock == other:
            _expose(air, at, now)
            air.nodes[at].unwanted += sign * _brought(air, sender, at, node.span)
    settings.recent = kept


@part
def _brought(air: Air, sender: int, at: int, span: int) -> int:
    """The power of a sender's last frame within this span of a node's channel."""
    if not span:
        return int(air.power[sender, at])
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
def covers(air: Air, sender: int, at: int) -> bool:
    """Whether one of the parts of its frame is the node's primary."""
    span = air.nodes[sender].span
    return bool(air.shares[air.channel[sender], span, air.channel[at], 0] * (1 << span) == 1)


@part
def try_lock(air: Air, sender: int, at: int, now: int) -> None:
    node = air.nodes[at]
    if node.state == SENDS or air.nodes[sender].frame == BURST:
        return
    if node.lock != NOBODY:
        age, old = now - air.nodes[node.lock].began, air.power[node.lock, at]
        if age <= DETECTION:
            sender = sender if air.power[sender, at] > old else node.lock
        elif age > timing.CAPTURE_TIME or air.power[sender, at] < timing.CAPTURE_RATIO * old:
            return
    signal, source = air.power[sender, at], air.nodes[sender]
    node.unwanted = NOISE + air.level[at] - signal
    node.lock = sender if signal / node.unwanted >= timing.LOCK_SINR else NOBODY
    if node.lock == NOBODY or source.to != at:
        return
    if source.span:
        node.unwanted = NOISE << source.span
        for other in air.recent[: air.settings[0].recent]:
            if other != sender and air.nodes[other].state == SENDS:
                node.unwanted += _brought(air, other, at, source.span)
    node.signal, node.exposed_to, node.is_harmed = (
        _brought(air, sender, at, source.span),
        now,
        False,
    )
    node.bearable = int(node.signal / _half(air, source) / _CLEAN)


@part
def _expose(air: Air, at: int, now: int) -> None:
    """Add the time at the present SINR to the hazards of the packets that it covers."""
    node = air.nodes[at]
    since, node.exposed_to = node.exposed_to, now
    if node.unwanted <= node.bearable:
        return
    sender = air.nodes[node.lock]
    flow, is_data = air.flows[sender.flow], sender.frame == DATA
    risk = hazard(air, sender, node.signal / node.unwanted)
    first = sender.began + timing.PREAMBLE * is_data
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
    if sinr > _CLEAN * half:
        return 0.0
    return timing.hazard(half, sinr) if sender.frame == DATA else timing.control_hazard(half, sinr)


@part
def _half(air: Air, sender: Node) -> float:
    mcs = air.flows[sender.flow].mcs
    return float(HALF[mcs] if sender.frame == DATA else timing.CONTROL_HALF[mcs])
