"""Plays whole transmissions. Each node has one timer, and the earliest one acts."""

from physics import timing
from physics.compiled import part
from physics.frames import queues
from physics.frames.state import (
    ACK,
    AWAITS,
    BEACON,
    BURST,
    CONTENDS,
    DATA,
    NEVER,
    NOBODY,
    NOISE,
    PAUSES,
    REPLIES,
    REQUEST,
    SENDS,
    Air,
    Node,
    draw,
)
from physics.timing import AIFS, DETECTION, HALF, SIFS, SLOT

# At this many times the SINR that loses half of all frames, none is lost.
_CLEAN = 4
# Senders that began together would stay in step for seconds.
_STAGGER = 20_000 * timing.US


@part
def simulate(air: Air) -> None:
    """Run up to the end, and leave the results in the nodes and the flows."""
    settings = air.settings[0]
    for at in range(len(air.nodes)):
        _boot(air, at)
    _run(air, settings.count_from)
    for node in air.nodes:
        node.sent_for = node.waited = 0
    for flow in air.flows:
        flow.delivered = flow.dropped = flow.tries = flow.sent = flow.misses = 0
        flow.room = flow.room_time = 0
    _run(air, settings.end)


@part
def _boot(air: Air, at: int) -> None:
    node = air.nodes[at]
    node.lock, node.owed, air.bearable[at] = NOBODY, NOBODY, NEVER
    node.window, node.idle_from, air.due[at] = timing.FIRST_WINDOW, NEVER, NEVER
    node.beacon_at = int(draw(air) * timing.BEACON_PERIOD) if node.beacon_at else NEVER
    if node.burst:
        node.state, air.due[at] = PAUSES, int(draw(air) * (node.period - node.burst))
    elif node.flows:
        node.held_until = int(draw(air) * _STAGGER)
        for flow in air.flows[node.first_flow : node.first_flow + node.flows]:
            flow.next_packet += int(draw(air) * flow.gap)
        _sense(air, at, 0)


@part
def _run(air: Air, end: int) -> None:
    while True:
        at, now = 0, end
        for other in range(len(air.due)):
            now = min(now, air.due[other])
        if now == end:
            break
        while air.due[at] != now:
            at += 1
        air.settings[0].events += 1
        air.due[at] = NEVER
        _act(air, at, now)
    for node in air.nodes:
        _account(node, end)
    for at in range(len(air.flows)):
        if air.nodes[air.flows[at].sender].state != SENDS:
            queues.catch_up(air, at, end)


@part
def _act(air: Air, at: int, now: int) -> None:
    node, length = air.nodes[at], 0
    if node.state == SENDS:
        _end_frame(air, at, now)
    elif node.state == AWAITS:
        _miss_ack(air, node, now)
    elif node.state == REPLIES:
        node.frame, length = ACK, timing.ACK[air.flows[node.flow].mcs]
    elif node.state == PAUSES:
        node.frame, node.to, length = BURST, NOBODY, node.burst
    else:
        length = _take_turn(air, node, now)
    if length:
        _begin_frame(air, at, now, length)
    else:
        _sense(air, at, now)


@part
def _take_turn(air: Air, node: Node, now: int) -> int:
    """Choose its frame. Returns the length, or 0 if its packets have expired meanwhile."""
    if node.beacon_at <= now:
        _count_down(air, node, now)
        node.frame, node.to = BEACON, NOBODY
        node.beacon_at += timing.BEACON_PERIOD * (
            1 + (now - node.beacon_at) // timing.BEACON_PERIOD
        )
        return timing.BEACON
    node.backoff, node.idle_from = 0, NEVER
    if node.owed != NOBODY:
        flow = air.flows[node.owed]
        node.frame, node.flow, node.to = REQUEST, node.owed, flow.receiver
        return int(timing.REQUEST[flow.mcs])
    for _ in range(node.flows):
        node.turn = (node.turn + 1) % node.flows
        at = node.first_flow + node.turn
        queues.catch_up(air, at, now)
        packets = queues.aggregate(air, at)
        if packets:
            flow = air.flows[at]
            node.frame, node.flow, node.to = DATA, at, flow.receiver
            length, most = timing.duration(packets, flow.mcs), timing.PACKETS[flow.mcs]
            flow.tries += 1
            flow.sent += packets
            flow.room += most
            flow.room_time += timing.duration(most, flow.mcs) - length
            return length
    return 0


@part
def _begin_frame(air: Air, at: int, now: int, length: int) -> None:
    node, sense = air.nodes[at], air.settings[0].sense
    _account(node, now)
    node.state, node.began, air.due[at] = SENDS, now, now + length
    node.lock, node.is_held, air.bearable[at] = NOBODY, False, NEVER
    concerned = air.concerned[: _find_concerned(air, at, 1)]
    for other in concerned:
        _expose(air, other, now)
    _change_levels(air, at, 1)
    for other in concerned:
        is_audible = air.power[at, other] >= sense or other == node.to
        if is_audible and air.channel[at] == air.channel[other]:
            _try_lock(air, at, other, now)
        _sense(air, other, now)


@part
def _find_concerned(air: Air, sender: int, sign: int) -> int:
    """List the few nodes that a frame's start or end makes a difference to, and count them.

    The first loop has no branch, and so takes several nodes at a time.
    """
    sense, busy = air.settings[0].sense, air.settings[0].energy
    power, sensed, marks = air.power[sender], air.sensed[sender], air.concerned
    for at in range(len(marks)):
        turns = (air.energy[at] >= busy) != (air.energy[at] + sign * sensed[at] >= busy)
        suffers = air.level[at] + max(0, sign) * power[at] > air.bearable[at]
        marks[at] = turns | suffers | (power[at] >= sense)
    if air.nodes[sender].to != NOBODY:
        marks[air.nodes[sender].to] = True
    count = 0
    for at in range(len(marks)):
        is_marked, marks[count] = marks[at], at
        count += is_marked
    return count


@part
def _change_levels(air: Air, sender: int, sign: int) -> None:
    power, sensed = air.power[sender], air.sensed[sender]
    for at in range(len(power)):
        air.level[at] += sign * power[at]
        air.energy[at] += sign * sensed[at]


@part
def _try_lock(air: Air, sender: int, at: int, now: int) -> None:
    node = air.nodes[at]
    if node.state == SENDS or air.nodes[sender].frame == BURST:
        return
    if node.lock != NOBODY:
        age, old = now - air.nodes[node.lock].began, air.power[node.lock, at]
        if age <= DETECTION:
            sender = sender if air.power[sender, at] > old else node.lock
        elif age > timing.CAPTURE_TIME or air.power[sender, at] < timing.CAPTURE_RATIO * old:
            return
    node.lock = sender if _sinr(air, sender, at) >= timing.LOCK_SINR else NOBODY
    air.bearable[at] = NEVER
    if node.lock != NOBODY and air.nodes[sender].to == at:
        node.exposed_to, signal = now, air.power[sender, at]
        air.bearable[at] = signal + int(signal / _half(air, air.nodes[sender]) / _CLEAN) - NOISE
        air.hazards[at, :] = 0


@part
def _sinr(air: Air, sender: int, at: int) -> float:
    signal = air.power[sender, at]
    return float(signal / (NOISE + air.level[at] - signal))


@part
def _expose(air: Air, at: int, now: int) -> None:
    """Add the time at the present SINR to the hazards of the packets that it covers."""
    node = air.nodes[at]
    since, node.exposed_to = node.exposed_to, now
    if air.level[at] <= air.bearable[at]:
        return
    sender = air.nodes[node.lock]
    flow, is_data = air.flows[sender.flow], sender.frame == DATA
    hazard = _hazard(air, sender, _sinr(air, node.lock, at))
    first = sender.began + timing.PREAMBLE * is_data
    packets = flow.packets if is_data else 1
    each = ((now if air.due[node.lock] == NEVER else air.due[node.lock]) - first) / packets
    start, end = max(0, since - first) / each, (now - first) / each
    for packet in range(int(start), min(packets, int(end + 1))):
        air.hazards[at, packet] += hazard * max(0, min(end, packet + 1) - max(start, packet))


@part
def _hazard(air: Air, sender: Node, sinr: float) -> float:
    """Of a packet, or a control frame, that has this SINR throughout."""
    half = _half(air, sender)
    if sinr > _CLEAN * half:
        return 0.0
    return timing.hazard(half, sinr) if sender.frame == DATA else timing.control_hazard(half, sinr)


@part
def _half(air: Air, sender: Node) -> float:
    mcs = air.flows[sender.flow].mcs
    return float(HALF[mcs] if sender.frame == DATA else timing.CONTROL_HALF[mcs])


@part
def _end_frame(air: Air, at: int, now: int) -> None:
    node = air.nodes[at]
    _account(node, now)
    node.state = CONTENDS
    concerned = air.concerned[: _find_concerned(air, at, -1)]
    for other in concerned:
        _expose(air, other, now)
        if air.nodes[other].lock == at:
            _end_lock(air, other, now)
    _change_levels(air, at, -1)
    for other in concerned:
        _sense(air, other, now)
    if node.frame == BURST:
        start = (node.began // node.period + 1) * node.period
        node.state, air.due[at] = PAUSES, start + int(draw(air) * (node.period - node.burst))
    elif node.frame == DATA or node.frame == REQUEST:
        node.state, air.due[at] = AWAITS, now + SIFS + timing.ACK[air.flows[node.flow].mcs] + 1


@part
def _end_lock(air: Air, at: int, now: int) -> None:
    node = air.nodes[at]
    source, sender = node.lock, air.nodes[node.lock]
    flow, sinr, arrives = air.flows[sender.flow], _sinr(air, source, at), False
    if sender.to == at:
        if sender.frame == DATA:
            arrives = queues.receive(air, flow)
        else:
            arrives = queues.survives(air, air.hazards[at, 0])
    elif sender.frame == BEACON:
        arrives = True
    else:
        arrives = queues.survives(air, _hazard(air, sender, sinr))
    asks = sender.frame == DATA or sender.frame == REQUEST
    node.held_until = now + (asks * (SIFS + timing.ACK[flow.mcs]) if arrives else timing.UNDECODED)
    if arrives and sender.to == at:
        if not asks:
            _get_ack(air, at)
        else:
            if node.state == AWAITS:
                _miss_ack(air, node, now)
            flow.sinr, node.flow, node.to = sinr, sender.flow, source
            node.state, air.due[at] = REPLIES, now + SIFS
    node.lock, air.bearable[at] = NOBODY, NEVER


@part
def _get_ack(air: Air, at: int) -> None:
    node = air.nodes[at]
    flow = air.flows[node.flow]
    queues.acknowledge(flow)
    if flow.adapts:
        flow.mcs = 0
        while flow.mcs + 1 < len(timing.PICK) and timing.PICK[flow.mcs + 1] < flow.sinr:
            flow.mcs += 1
    node.state, node.owed, node.window, air.due[at] = CONTENDS, NOBODY, timing.FIRST_WINDOW, NEVER
    node.backoff = int(draw(air) * (node.window + 1))


@part
def _miss_ack(air: Air, node: Node, now: int) -> None:
    """It asks for the block ack before it sends any more data."""
    flow = air.flows[node.flow]
    flow.misses += 1
    doubled = min(2 * node.window + 1, timing.LAST_WINDOW)
    node.window = doubled if now < flow.expires else timing.FIRST_WINDOW
    node.state, node.owed, node.backoff = CONTENDS, node.flow, int(draw(air) * (node.window + 1))


@part
def _sense(air: Air, at: int, now: int) -> None:
    """Freeze or resume its backoff, if the air has turned busy or idle for it."""
    node = air.nodes[at]
    if not node.flows:
        return
    is_held = node.lock != NOBODY or air.energy[at] >= air.settings[0].energy
    if is_held != node.is_held:
        _account(node, now)
        node.is_held = is_held
    if node.state != CONTENDS:
        return
    if is_held:
        # It cannot sense a start in time that is too close to its own.
        if node.idle_from != NEVER and air.due[at] > now + DETECTION:
            _count_down(air, node, now)
            air.due[at] = NEVER
    elif node.idle_from == NEVER:
        node.idle_from, ready = max(now, node.held_until), queues.ready_at(air, node)
        if node.backoff < 0:
            node.backoff = int(draw(air) * (node.window + 1)) if ready <= now else 0
        turn = max(ready, node.idle_from + AIFS + node.backoff * SLOT)
        air.due[at] = min(turn, max(node.beacon_at, node.idle_from + timing.PIFS))


@part
def _count_down(air: Air, node: Node, now: int) -> None:
    """One that runs out with nothing to send is -1: a packet that meets busy air draws anew."""
    idle = now - node.idle_from - AIFS
    if idle >= 0:
        node.backoff = max(0, node.backoff - idle // SLOT - 1)
    if not node.backoff and queues.ready_at(air, node) > now:
        node.backoff = -1
    node.idle_from = NEVER


@part
def _account(node: Node, now: int) -> None:
    if node.state == SENDS:
        node.sent_for += now - node.since
    elif node.is_held:
        node.waited += now - node.since
    node.since = now
