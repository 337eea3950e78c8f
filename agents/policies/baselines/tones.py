"""Talk by signals, which the whole network hears, for baselines in which all players hear all.

A signal is on while any cell holds it. Cells that begin in the same slot stay in step.
"""

from itertools import count

from agents.radio import Radio

_TICKET_BITS = 30
_BID_BITS = 16
_LEVELS = 2**_BID_BITS - 1


async def count_off(radio: Radio) -> tuple[int, int]:
    """The cell's own number from 0, and the number of cells.

    The cells without a number send a random ticket bit by bit. One that hears a 1 while it sends a
    0 drops out, so the highest ticket is left, and takes the next number.
    """
    ticket, number = radio.random.getrandbits(_TICKET_BITS), -1
    for place in count():
        racing = number < 0
        if not await _any(radio, racing):
            break
        for bit in reversed(range(_TICKET_BITS)):
            own = racing and bool(ticket >> bit & 1)
            racing &= await _any(radio, own) == own
        if racing:
            number = place
    return number, place


async def publish(radio: Radio, number: int, players: int, bids: list[float]) -> list[list[float]]:
    """Every player's bids, to 16 bits of the highest rate, with a signal for each bit."""
    bits = range(_BID_BITS)
    levels = (round(_LEVELS * min(1, max(0, bid / radio.max_rate))) for bid in bids)
    raised = [
        f"{number} {c} {bit}" for c, level in enumerate(levels) for bit in bits if level >> bit & 1
    ]
    for name in raised:
        radio.signal(name, True)
    await radio.listen(radio.constants.signal_delay + 1)
    heard = [
        [sum(radio.hears(f"{player} {c} {bit}") << bit for bit in bits) for c in range(len(bids))]
        for player in range(players)
    ]
    for name in raised:
        radio.signal(name, False)
    return [[radio.max_rate * level / _LEVELS for level in row] for row in heard]


async def _any(radio: Radio, on: bool) -> bool:
    if on:
        radio.signal("count", True)
    await radio.listen(radio.constants.signal_delay + 1)
    if on:
        radio.signal("count", False)
    return radio.hears("count")
