"""smile-plus with `goal: sum`: neighbors trade channels whenever that raises the sum of their bids.

A cell takes a free channel by itself. For more, it searches among its neighbors for the best trade,
and *proposes* that. Each cell in it *agrees*, with its own gain, and then waits. If all have agreed
and the gains add up to more than 0, the proposer *commits*, and all move in the same slot.

So while bids stand still, each move raises their sum, and the cells come to rest. No message is
needed for safety. A trade that lacks an answer lapses. One that only some cells carry out ends in a
collision, and there the lower bid gives way, as it does between any two claims.
"""

from collections.abc import Mapping
from typing import Any

from agents.policies.allocation.preference import Bids, first_open
from agents.policies.smile_plus.claims import Choice, Claim, Claims
from agents.policies.smile_plus.nearby import tag
from agents.policies.smile_plus.trade_messages import Deal, Move, Terms, understand
from agents.policies.smile_plus.trade_search import Party, best_trade
from agents.radio import Radio
from wire.log.events import Agreed, Traded

# Terms list at most this many neighbors, so that they fit in a message.
_MOST_LISTED = 2000


class Trades(Claims):
    goal = "sum"

    def __init__(self, radio: Radio) -> None:
        super().__init__(radio)
        self._trip = radio.constants.message_delay + 1
        self._channel: int | None = None
        # The bids of this epoch, for the channels that the cell may now take.
        self._bids: dict[int, float] = {}
        self._terms: dict[str, Terms | None] = {}
        self._deals: list[tuple[str, Deal]] = []
        # The last step that each neighbor was heard to take, since messages come in copies.
        self._last_steps: dict[str, tuple[str, int]] = {}
        # The cell's own trade, and the moves that have been agreed to so far.
        self._proposal: Deal | None = None
        self._agreed_moves: dict[str, Move] = {}
        # The trade that it has agreed to, and a committed one with the slot at which it is due.
        self._promise: int | None = None
        self._due: tuple[int, Deal] | None = None
        # Until these slots, it starts nothing new; and it does not give way either.
        self._locked_until = self._landed_at = 0
        # When it will next search for a trade, and how many in a row have come to nothing.
        self._search_at: int | None = None
        self._failures = 0

    def is_worth_waking(self, choice: Choice, slots: int) -> bool:
        return True

    def still_stands(self, last: Choice) -> bool:
        return not self._deals and super().still_stands(last)

    def choose(self, order: list[int], bids: dict[int, float], own: int | None) -> Choice:
        radio, standing = self._radio, self._standing()
        claims = self._by_channel(standing)
        self._renew_bids(order, bids)
        self._negotiate(standing)
        if radio.slot >= self._landed_at:
            self._give_way(claims)
        if radio.slot >= self._locked_until:
            self._take_free_channel(claims)
            if self._channel == own and self._search_at is not None:
                self._search(standing)
        self._chosen_at = radio.notices, self._channel
        return self._choice(order, bids, claims, standing)

    def _understand(self, body: Any) -> Any:
        return understand(len(self._radio.channels), body)

    def _hear(self, sender: str, message: Any, arrived: int) -> None:
        if type(message) is Deal:
            if self._last_steps.get(sender) != (step := (message.step, message.trade)):
                self._last_steps[sender] = step
                self._deals.append((sender, message))
            return
        last = self._heard.get(sender)
        super()._hear(sender, message[0], arrived)
        if self._heard[sender] is not last:
            self._terms[sender] = message[1]
            if not last or last.channel != self._heard[sender].channel:
                self._want_search()

    def _terms_of_claim(self) -> dict[str, Any]:
        return self._own_terms(self._standing())._asdict()

    def _own_terms(self, standing: Mapping[str, Claim]) -> Terms:
        near = self._radio.neighbors[:_MOST_LISTED]
        return Terms(
            bids=tuple(map(self._bids.get, self._radio.channels)),
            near=tuple(map(tag, near)),
            held=tuple(standing[name].channel if name in standing else None for name in near),
        )

    def _renew_bids(self, order: list[int], bids: dict[int, float]) -> None:
        now = self._radio.slot
        usable = {c: bids[c] for c in order if self._shunned.get(c, 0) <= now}
        if usable != self._bids:
            self._bids, self._failures, self._search_at = usable, 0, now
        if self._channel not in usable:
            self._leave_for(None)

    def _want_search(self) -> None:
        if self._search_at is None:
            self._search_at = self._radio.slot

    def _worth(self, channel: int | None) -> float:
        return self._bids[channel] if channel else 0.0

    def _leave_for(self, channel: int | None) -> None:
        """The cell's earlier word was about its old channel, and is void."""
        if channel != self._channel:
            self._channel = channel
            self._promise = self._proposal = self._due = None

    def _give_way(self, claims: Bids) -> None:
        if own := self._channel:
            kept, _ = first_open(self._radio.name, [own], self._bids, claims, (), (own,))
            if not kept:
                self._leave_for(None)
                self._take_free_channel(claims)

    def _take_free_channel(self, claims: Bids) -> None:
        best = next((channel for channel in self._bids if channel not in claims), None)
        if not best:
            return
        gain = self._worth(best) - self._worth(self._channel)
        if gain > 0 or (gain == 0 and not self._channel):
            self._leave_for(best)

    def _search(self, standing: Mapping[str, Claim]) -> None:
        radio = self._radio
        assert self._search_at is not None
        if radio.slot < self._search_at:
            return
        self._search_at, parties = None, self._parties(standing)
        if not (trade := best_trade(parties, parties)):
            return
        moves = []
        for name, new in trade.channels.items():
            party = parties[name]
            bid = next(bid for bid, channel in party.options if channel == new)
            moves.append(Move(name, party.channel, new, bid - party.bid))
        self._proposal = proposal = Deal("propose", radio.random.getrandbits(48), tuple(moves))
        self._agreed_moves, self._promise = {}, None
        self._send(proposal.body)
        self._locked_until = radio.slot + 2 * self._trip
        # Rivals that fail together must not try again together, and some never answer.
        self._failures += 1
        pause = radio.random.randrange(self._trip << self._failures)
        self._search_at = self._locked_until + pause
        if own := _own_move(radio.name, proposal):
            self._agree(radio.name, proposal, own)
            self._agreed_moves[radio.name] = own
        self._perhaps_commit()

    def _parties(self, standing: Mapping[str, Claim]) -> dict[str, Party]:
        """This cell, and its neighbors that trade."""
        own_name = self._radio.name
        held = {own_name: self._channel} | {name: one.channel for name, one in standing.items()}
        terms = {own_name: self._own_terms(standing)}
        terms |= {name: theirs for name in standing if (theirs := self._terms[name])}
        names = {tag(name): name for name in held}
        parties = {}
        for name, (bids, near, reported) in terms.items():
            rivals, closed = [], {held[name]}
            for neighbor, channel in zip(near, reported, strict=True):
                other = names.get(neighbor)
                if other in terms:
                    rivals.append(other)
                else:
                    # Of its own neighbors, the cell has the later news.
                    closed.add(held[other] if other else channel)
            options: list[tuple[float, int | None]] = [
                (bid, channel)
                for channel, bid in enumerate(bids, 1)
                if bid is not None and channel not in closed
            ]
            options.append((0.0, None))
            options.sort(key=lambda option: -option[0])
            own = held[name]
            parties[name] = Party(own, own and bids[own - 1] or 0.0, options, rivals)
        return parties

    def _negotiate(self, standing: Mapping[str, Claim]) -> None:
        radio, deals, self._deals = self._radio, self._deals, []
        # Cells that hear the same proposals all take up the same one.
        for sender, deal in sorted(deals, key=lambda heard: _rank(heard[1]), reverse=True):
            if deal.step == "propose":
                self._consider(sender, deal, standing)
            elif deal.step == "commit" and deal.trade == self._promise:
                self._due = radio.slot, deal
            elif deal.step == "agree" and self._proposal and deal.trade == self._proposal.trade:
                self._agreed_moves[sender] = deal.moves[0]
                self._perhaps_commit()
        if self._due and self._due[0] <= radio.slot:
            self._carry_out(self._due[1])

    def _consider(self, proposer: str, deal: Deal, standing: Mapping[str, Claim]) -> None:
        radio = self._radio
        if not (move := _own_move(radio.name, deal)) or proposer not in radio.neighbors:
            return
        is_outdone = self._proposal and _rank(deal) > _rank(self._proposal)
        if radio.slot < self._locked_until and not is_outdone:
            return
        after = {name: claim.channel for name, claim in standing.items()}
        after |= {one.cell: one.new for one in deal.moves if one.cell in radio.neighbors}
        is_open = not move.new or (move.new in self._bids and move.new not in after.values())
        if move.old != self._channel or not is_open:
            # The proposer's news of this cell was out of date.
            self.announce_again()
            return
        self._proposal = None
        move = move._replace(gain=self._worth(move.new) - self._worth(move.old))
        self._agree(proposer, deal, move)
        self._send(Deal("agree", deal.trade, (move,)).body, proposer)
        self._locked_until = radio.slot + 2 * self._trip

    def _agree(self, proposer: str, deal: Deal, move: Move) -> None:
        self._promise, self._promised_channel = deal.trade, move.new
        self._radio.record(Agreed(deal.trade, proposer, move.new, move.gain))

    def _perhaps_commit(self) -> None:
        radio, proposal = self._radio, self._proposal
        assert proposal
        moves = []
        for move in proposal.moves:
            if not (agreed := self._agreed_moves.get(move.cell)):
                return
            moves.append(move._replace(gain=agreed.gain))
        self._proposal, deal = None, Deal("commit", proposal.trade, tuple(moves))
        if deal.gain > 0:
            self._send(deal.body)
            arrives = radio.slot + radio.constants.usual_delay
            self._failures, self._search_at = 0, arrives
            self._locked_until = arrives + radio.constants.message_delay
            if self._promise == deal.trade:
                self._due = arrives, deal

    def _carry_out(self, deal: Deal) -> None:
        radio, new = self._radio, self._promised_channel
        self._promise = self._due = None
        if new and new not in self._bids:
            return
        self._leave_for(new)
        gains = {move.cell: move.gain for move in deal.moves}
        radio.record(Traded(deal.trade, new, {move.cell: move.new for move in deal.moves}, gains))
        # The others' claims are to their old channels until their new ones arrive.
        jitter = radio.constants.message_delay - radio.constants.usual_delay
        self._locked_until = self._landed_at = radio.slot + radio.constants.message_delay + 2 * jitter

    def _choice(
        self, order: list[int], bids: dict[int, float], claims: Bids, standing: Mapping[str, Claim]
    ) -> Choice:
        now, own = self._radio.slot, self._channel
        better = [c for c in order if not own or bids[c] > bids[own]]
        blocked = {c: claims.get(c, {}) for c in better if c in claims or c not in self._bids}
        timers = [self._locked_until, self._landed_at, self._search_at or 0]
        timers += self._openings(blocked, standing)
        if self._due:
            timers.append(self._due[0])
        reopens = min((slot for slot in timers if slot > now), default=None)
        return Choice(own, blocked, reopens, own in claims, is_final=now >= self._locked_until)


def _own_move(name: str, deal: Deal) -> Move | None:
    return next((move for move in deal.moves if move.cell == name), None)


def _rank(deal: Deal) -> tuple[float, int]:
    return deal.gain, deal.trade
