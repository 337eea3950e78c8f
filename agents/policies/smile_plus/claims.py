"""Allocation without rounds: each cell uses its best channel that no neighbor claims for more.

A cell that is outbid moves on, and comes back when the claim lapses. For fixed bids this settles
on the stable allocation: the best bid of all is never displaced, then nor is the best that it
leaves open, and so on down.

A claim is a lease. It says when it lapses, so a lost message misleads a neighbor for a limited
time. A claim that was never heard shows itself by a collision, and is sent again.
"""

import math
from typing import Any, NamedTuple

from agents.radio import Radio
from wire.names import tie_order

# Once messages are known to go missing, each is sent this often.
_COPIES = 3
# Beacons for which the claim of a neighbor that is no longer listed still stands.
_GRACE = 16


class Claim(NamedTuple):
    """Its slots are those of the cell that keeps it. Under one clock, this is the message too."""

    channel: int | None
    bid: float
    until: int
    sent: int
    number: int


class Claims:
    def __init__(self, radio: Radio) -> None:
        self._radio = radio
        self._heard: dict[str, Claim] = {}
        # Channels on which a rival that cannot be heard keeps colliding, and until when.
        self._shunned: dict[int, int] = {}
        # Neighbors that have left the list, and when their claims cease to count.
        self._missing: dict[str, int] = {}
        self._number = 0
        self._lossy = False
        # At the last choice: the radio's notices and the cell's channel. A new claim clears it.
        self._chosen_at: tuple[int, int | None] | None = None
        # Where each cell has its own clock: a token of this start, and of each neighbor's.
        self._drift = radio.constants.drift_ppm
        self._boot = None if self._drift is None else radio.random.getrandbits(48)
        self._boots: dict[str, int] = {}

    def announce(self, channel: int | None, bid: float, until: int) -> None:
        radio = self._radio
        self._number += 1
        body = Claim(channel, bid, until, radio.slot, self._number)._asdict()
        if self._boot is not None:
            body |= {"slots": body.pop("until") - body.pop("sent"), "boot": self._boot}
        for _ in range(_COPIES if self._lossy else 1) if radio.neighbors else ():
            radio.send(body)

    def shun(self, channel: int, until: int) -> None:
        self._shunned[channel], self._chosen_at = until, None

    def read(self) -> None:
        for sender, body, _ in self._radio.receive():
            claim = Claim(**body) if self._drift is None else self._lease(sender, body, self._drift)
            last = self._heard.get(sender)
            if last is None or (claim.sent, claim.number) > (last.sent, last.number):
                self._lossy |= last is not None and claim.number > last.number + 1
                self._heard[sender], self._chosen_at = claim, None

    def _lease(self, sender: str, body: dict[str, Any], drift_ppm: float) -> Claim:
        """It runs from now. Nothing orders boots, so a claim of another one replaces the last."""
        if self._boots.get(sender) != body["boot"]:
            self._boots[sender] = body["boot"]
            self._heard.pop(sender, None)
        slots = math.ceil(body["slots"] * (1 + 2.1e-6 * drift_ppm))
        return Claim(body["channel"], body["bid"], self._radio.slot + slots, 0, body["number"])

    def standing(self) -> dict[int, dict[str, Claim]]:
        """The live claims by channel. One lasts until its renewal would have arrived."""
        radio, found = self._radio, dict[int, dict[str, Claim]]()
        lapsed = radio.slot - radio.constants.message_delay
        for name, claim in self._of_neighbors():
            if claim.channel and claim.until > lapsed:
                found.setdefault(claim.channel, {})[name] = claim
        return found

    def _of_neighbors(self) -> list[tuple[str, Claim]]:
        """Lost beacons often drop a neighbor that is still there, so its claim outlasts that."""
        radio, heard = self._radio, self._heard
        claims = [(name, heard[name]) for name in radio.neighbors if name in heard]
        if beacon := radio.constants.beacon:
            self._missing = {
                name: self._missing.get(name, radio.slot + _GRACE * beacon)
                for name in heard
                if name not in radio.neighbors
            }
            for name, end in self._missing.items():
                claims.append((name, heard[name]._replace(until=min(end, heard[name].until))))
        return claims

    def still_stands(self, last: "Choice") -> bool:
        """Whether the same bids would give the last choice again, to a cell that has taken it."""
        radio = self._radio
        is_due = last.reopens is not None and last.reopens <= radio.slot
        return self._chosen_at == (radio.notices, last.channel) and not is_due

    def choose(self, order: list[int], bids: dict[int, float], own: int | None) -> "Choice":
        """The first channel in `order` that is open to the cell, which now uses `own`."""
        radio, standing = self._radio, self.standing()
        blocked: dict[int, dict[str, float]] = {}
        ends, self._chosen_at = [], (radio.notices, own)
        for channel in order:
            rivals, bid, better, until = standing.get(channel, {}), bids[channel], {}, 0
            for name, claim in rivals.items():
                if claim.bid > bid or (
                    claim.bid == bid and (channel != own or tie_order(name) < tie_order(radio.name))
                ):
                    better[name], until = claim.bid, max(until, claim.until)
            if better:
                ends.append(until + radio.constants.message_delay)
            elif self._shunned.get(channel, 0) > radio.slot:
                ends.append(self._shunned[channel])
            else:
                return Choice(channel, blocked, min(ends, default=None), bool(rivals))
            blocked[channel] = better
        return Choice(None, blocked, min(ends, default=None), False)


class Choice(NamedTuple):
    """`blocked` has the better channels, with who claims each; one may open at `reopens`."""

    channel: int | None
    blocked: dict[int, dict[str, float]]
    reopens: int | None
    displaces: bool
