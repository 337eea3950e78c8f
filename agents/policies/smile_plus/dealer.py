"""How the cells of a trade come to move together.

One cell *proposes* the trade. Each cell in it *agrees*, with its own gain, and is then locked for a
few trips of a message. If all have agreed and their gains add up to more than 0, the proposer
*commits*, and they move as that message arrives. A cell that will not take part does not answer,
and the locks run out. A late answer or commit still counts, unless its receiver has done something
else since, so trades also work where messages take longer than the radio's constants say.
"""

from collections.abc import Callable
from typing import Any

from agents.policies.smile_plus.trade_messages import Deal, Move
from agents.radio import Radio
from wire.log.events import Agreed, Traded

# A cell's own gain from its move in a proposal, or None if it cannot make that move.
Appraisal = Callable[[Deal, Move], float | None]


class Dealer:
    def __init__(self, radio: Radio, send: Callable[[dict[str, Any], str], None]) -> None:
        self._radio, self._send = radio, send
        self._trip = radio.constants.message_delay + 1
        self._inbox: list[tuple[str, Deal]] = []
        # Each neighbor's last step, since messages come in copies.
        self._last_steps: dict[str, tuple[str, int]] = {}
        # The cell's own proposal, and the gains of those that have agreed to it.
        self._proposal: Deal | None = None
        self._gains: dict[str, float] = {}
        # The trade that it has agreed to, with its move; and the commit, with the slot to move at.
        self._promise: tuple[int, Move] | None = None
        self._commit: tuple[Deal, int] | None = None
        self._failures = 0
        # Until these slots the cell makes no other move, and no other proposal.
        self.locked_until = self.retries_at = 0

    @property
    def has_news(self) -> bool:
        return bool(self._inbox)

    def timers(self) -> list[int]:
        return [self.locked_until, self._commit[1] if self._commit else 0]

    def hear(self, sender: str, deal: Deal) -> None:
        if self._last_steps.get(sender) != (step := (deal.step, deal.trade)):
            self._last_steps[sender] = step
            self._inbox.append((sender, deal))

    def propose(self, moves: tuple[Move, ...]) -> None:
        radio = self._radio
        self.withdraw()
        self._proposal = proposal = Deal("propose", radio.random.getrandbits(48), moves)
        self._gains = {}
        self._tell_movers(proposal)
        self.locked_until = radio.slot + 2 * self._trip
        # Proposers that fail together must not try again together, and some cells never answer.
        self._failures += 1
        self.retries_at = self.locked_until + radio.random.randrange(self._trip << self._failures)
        if own := proposal.move_of(radio.name):
            self._agree(radio.name, proposal, own)
            self._count(radio.name, own.gain)

    def withdraw(self) -> None:
        """From whatever trade it is in."""
        self._proposal = self._promise = self._commit = None

    def forget_failures(self) -> None:
        self._failures = self.retries_at = 0

    def negotiate(self, appraise: Appraisal) -> Move | None:
        """Answer what was heard. Returns the cell's move, once a trade is due."""
        radio, inbox, self._inbox = self._radio, self._inbox, []
        # Cells that hear the same proposals all take up the same one.
        for sender, deal in sorted(inbox, key=lambda heard: heard[1].rank, reverse=True):
            if deal.step == "propose":
                self._consider(sender, deal, appraise)
            elif deal.step == "agree" and self._proposal and deal.trade == self._proposal.trade:
                self._count(sender, deal.gain)
            elif deal.step == "commit" and self._promise and deal.trade == self._promise[0]:
                self._commit = deal, radio.slot
        if not (self._commit and self._promise and self._commit[1] <= radio.slot):
            return None
        (deal, _), (_, own) = self._commit, self._promise
        self.withdraw()
        channels = {move.cell: move.new for move in deal.moves}
        radio.record(Traded(deal.trade, own.new, channels, {m.cell: m.gain for m in deal.moves}))
        return own

    def _consider(self, proposer: str, deal: Deal, appraise: Appraisal) -> None:
        radio, move = self._radio, deal.move_of(self._radio.name)
        outdoes_own = self._proposal and deal.rank > self._proposal.rank
        if not move or (radio.slot < self.locked_until and not outdoes_own):
            return
        if proposer not in radio.neighbors or (gain := appraise(deal, move)) is None:
            return
        self.withdraw()
        move = move._replace(gain=gain)
        self._agree(proposer, deal, move)
        self._send(Deal("agree", deal.trade, (move,)).body, proposer)
        self.locked_until = radio.slot + 2 * self._trip

    def _agree(self, proposer: str, deal: Deal, move: Move) -> None:
        self._promise = deal.trade, move
        self._radio.record(Agreed(deal.trade, proposer, move.new, move.gain))

    def _count(self, cell: str, gain: float) -> None:
        """One more cell has agreed to this cell's proposal."""
        radio, proposal, gains = self._radio, self._proposal, self._gains
        assert proposal
        gains[cell] = gain
        if any(move.cell not in gains for move in proposal.moves):
            return
        moves = tuple(move._replace(gain=gains[move.cell]) for move in proposal.moves)
        self._proposal, commit = None, Deal("commit", proposal.trade, moves)
        if commit.gain > 0:
            self._tell_movers(commit)
            self.forget_failures()
            arrives = radio.slot + radio.constants.usual_delay
            self._commit = commit, arrives
            self.locked_until = arrives + radio.constants.message_delay

    def _tell_movers(self, deal: Deal) -> None:
        for move in deal.moves:
            if move.cell in self._radio.neighbors:
                self._send(deal.body, move.cell)
