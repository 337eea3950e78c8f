"""Plays Wi-Fi's contention for the air, one transmission at a time.

It is a simulation by events. Each node has one timer, and the earliest one acts. A scan of all
timers finds that one, which for a few hundred is quicker than a heap. A node is in one state:

    CONTENDS  Its backoff counts down while the air is idle. The timer is when it will send.
    SENDS     The timer is its frame's end.
    AWAITS    It has sent data, or asked for a block ack. The timer is when that ack is overdue.
    REPLIES   It has received such a frame. The timer is when it sends the ack, after a SIFS.
    PAUSES    It is an outside network that yields to nobody. The timer is its next burst.

No backoff is stepped slot by slot. A node notes since when the air has been idle, and when the air
turns busy, `_count_down` takes off the slots that have passed.

Invariant: after each event, every contending node has a timer if and only if it finds the air idle.
Only the start or the end of a frame can change what a node finds, so `signals` lists the nodes that
each of those concerns, and `_sense` mends their timers. docs/internals/frames.md has the rules.
"""

from physics import timing
from physics.compiled import part
from physics.frames import queues, signals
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
from physics.timing import AIFS, DETECTION, SIFS, SLOT

# Senders that began together would stay in step for seconds.
_STAGGER = 20_000 * timing.US
# In nanoseconds, as measured: what each frame that is on the air adds to an event.
_WORK_A_RECENT_FRAME = 12


@part
def simulate(air: Air) -> None:
    """Run up to the end, and leave the results in the nodes and the flows."""
    settings = air.settings[0]
    settings.recent = 0
    for at in range(len(air.nodes)):
        _boot(air, at)
    _run(air, settings.count_from)
    for node in air.nodes:
        node.sent_for = node.waited = 0
    for flow in air.flows:
        flow.delivered = flow.dropped = flow.tries = flow.sent = flow.misses = 0
        flow.room = flow.room_time = 0
    for end in range(settings.count_from + timing.ROUND, settings.end + 1, timing.ROUND):
        _run(air, end)
        settings.counted += timing.ROUND
        if settings.work > settings.most_work:
            break


@part
def _boot(air: Air, at: int) -> None:
    node = air.nodes[at]
    air.lock[at] = node.owed = node.cached_span = node.ready = NOBODY
    air.acts[node.timer] = at
    node.window, node.idle_from, air.due[node.timer] = timing.FIRST_WINDOW, NEVER, NEVER
    node.beacon_at = int(draw(air) * timing.BEACON_PERIOD) if node.beacon_at else NEVER
    if node.burst:
        node.state, air.due[node.timer] = PAUSES, int(draw(air) * (node.period - node.burst))
    elif node.flows:
        node.nav_until = int(draw(air) * _STAGGER)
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
        air.settings[0].work += (
            air.settings[0].work_an_event + _WORK_A_RECENT_FRAME * air.settings[0].recent
        )
        air.due[at] = NEVER
        _act(air, air.acts[at], now)
    for node in air.nodes:
        _account(node, end)
        node.ready = NOBODY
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
        node.frame, node.span, length = ACK, 0, timing.ACK[air.flows[node.flow].mcs]
    elif node.state == PAUSES:
        node.frame, node.to, length = BURST, NOBODY, node.burst
        node.span = node.widest
    else:
        length = _take_turn(air, node, now, signals.free_span(air, at, now))
    if length:
        _begin_frame(air, at, now, length)
    else:
        _sense(air, at, now)


@part
def _take_turn(air: Air, node: Node, now: int, free: int) -> int:
    """Choose its frame. Returns the length, or 0 if its packets have expired meanwhile."""
    # Only data is sent beyond the primary.
    node.span, node.ready = 0, NOBODY
    if node.beacon_at <= now:
        _count_down(air, node, now)
        node.frame, node.to = BEACON, NOBODY
        missed = (now - node.beacon_at) // timing.BEACON_PERIOD
        node.beacon_at += timing.BEACON_PERIOD * (1 + missed)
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
        flow = air.flows[at]
        span = min(free, flow.widest)
        if flow.adapts:
            flow.mcs, sinr = len(timing.PICK) - 1, flow.known / (1 << span)
            while flow.mcs and timing.PICK[flow.mcs] >= sinr:
                flow.mcs -= 1
        most = timing.PACKETS[span, flow.mcs]
        packets = queues.aggregate(air, at, most)
        if packets:
            node.frame, node.flow, node.to, node.span = DATA, at, flow.receiver, span
            length = timing.duration(packets, span, flow.mcs)
            flow.tries += 1
            flow.sent += packets
            flow.room += most
            flow.room_time += timing.duration(most, span, flow.mcs) - length
            return length
    return 0


@part
def _begin_frame(air: Air, at: int, now: int, length: int) -> None:
    node = air.nodes[at]
    _account(node, now)
    node.state, node.began = SENDS, now
    node.ends = air.due[node.timer] = now + length
    air.lock[at], air.locked_at[at], node.is_cca_busy = at, -NEVER, False
    for other in air.concerned[: signals.switch_on(air, at, now)]:
        _sense(air, other, now)


@part
def _end_frame(air: Air, at: int, now: int) -> None:
    node = air.nodes[at]
    _account(node, now)
    concerned = air.concerned[: signals.switch_off(air, at, now)]
    node.state = CONTENDS
    for other in concerned:
        if air.lock[other] == at and other != at:
            _end_lock(air, other, now)
    signals.unlock(air, at)
    for other in concerned:
        _sense(air, other, now)
    if node.frame == BURST:
        start = (node.began // node.period + 1) * node.period
        node.state = PAUSES
        air.due[node.timer] = start + int(draw(air) * (node.period - node.burst))
    elif node.frame == DATA or node.frame == REQUEST:
        node.state = AWAITS
        air.due[node.timer] = now + SIFS + timing.ACK[air.flows[node.flow].mcs] + 1


@part
def _end_lock(air: Air, at: int, now: int) -> None:
    node = air.nodes[at]
    source, sender = air.lock[at], air.nodes[air.lock[at]]
    flow, arrives = air.flows[sender.flow], False
    if sender.to == at:
        if sender.frame == DATA:
            arrives = queues.receive(air, flow)
        else:
            arrives = not node.is_harmed or queues.survives(air, air.hazards[at, 0])
    elif sender.frame == BEACON:
        arrives = True
    else:
        sinr = air.locked_power[at] / (NOISE + air.level[at])
        arrives = queues.survives(air, signals.hazard(air, sender, sinr))
    asks = sender.frame == DATA or sender.frame == REQUEST
    if not arrives:
        node.nav_until = now + timing.UNDECODED
    elif asks:
        node.nav_until = now + SIFS + timing.ACK[flow.mcs]
    else:
        node.nav_until = now
    if arrives and sender.to == at:
        if not asks:
            _get_ack(air, at)
        else:
            if node.state == AWAITS:
                _miss_ack(air, node, now)
            flow.sinr = node.signal / node.unwanted * (1 << sender.span)
            node.flow, node.to, node.state = sender.flow, source, REPLIES
            air.due[node.timer], air.acts[node.timer] = now + SIFS, at


@part
def _get_ack(air: Air, at: int) -> None:
    node = air.nodes[at]
    flow = air.flows[node.flow]
    queues.acknowledge(flow)
    flow.known, node.ready = flow.sinr, NOBODY
    node.state, node.owed, node.window = CONTENDS, NOBODY, timing.FIRST_WINDOW
    air.due[node.timer] = NEVER
    node.backoff = int(draw(air) * (node.window + 1))


@part
def _miss_ack(air: Air, node: Node, now: int) -> None:
    """It asks for the block ack before it sends any more data."""
    flow = air.flows[node.flow]
    flow.misses, node.ready = flow.misses + 1, NOBODY
    doubled = min(2 * node.window + 1, node.last_window)
    node.window = doubled if now < flow.expires else timing.FIRST_WINDOW
    node.state, node.owed, node.backoff = CONTENDS, node.flow, int(draw(air) * (node.window + 1))


@part
def _sense(air: Air, at: int, now: int) -> None:
    """Freeze or resume its backoff, if the air has turned busy or idle for it."""
    node = air.nodes[at]
    if not node.flows or node.state == SENDS:
        return
    is_cca_busy = air.lock[at] != NOBODY or air.energy[node.cca] >= air.settings[0].energy
    if is_cca_busy != node.is_cca_busy:
        _account(node, now)
        node.is_cca_busy = is_cca_busy
    if node.state != CONTENDS:
        return
    if is_cca_busy:
        # It cannot sense a start in time that is too close to its own.
        if node.idle_from != NEVER and air.due[node.timer] > now + DETECTION:
            _count_down(air, node, now)
            air.due[node.timer] = NEVER
    elif node.idle_from == NEVER:
        node.idle_from, ready = max(now, node.nav_until), queues.ready_at(air, node)
        if node.backoff < 0:
            node.backoff = int(draw(air) * (node.window + 1)) if ready <= now else 0
        turn = max(ready, node.idle_from + AIFS + node.backoff * SLOT)
        air.due[node.timer] = min(turn, max(node.beacon_at, node.idle_from + timing.PIFS))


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
    elif node.is_cca_busy:
        node.waited += now - node.since
    node.since = now
