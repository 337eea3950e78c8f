"""Carries a user's commands to a live run. Any thread may ask, and the run's own loop answers.

An intervention takes two steers. The first freezes the medium, which then tells its slot. The
event is checked and stored for the slot after that, and only then does the second hand it over.
So the folder's scenario always has every event that the run has met.
"""

from collections import deque
from concurrent.futures import Future
from typing import NamedTuple

from coordinator.record.recorder import Recorder
from coordinator.scenario.interventions import Intervention, amend
from wire.errors import InputError
from wire.messages.changes import SWITCHES
from wire.messages.steering import Amendment, Order, Steer
from wire.replacing import FolderError

_MOST_WAITING = 32
_OVER = "the run is over"


class NewPace(NamedTuple):
    """In slots a second. None is as fast as it goes."""

    rate: float | None


Command = Order | NewPace | Intervention


def followable_pace(slots: int) -> float:
    """A round number of slots a second, at which a run takes from 100 to 250 seconds."""
    rates = (digit * 10**power for power in range(19) for digit in (1, 2, 5))
    return float(max((rate for rate in rates if 100 * rate <= slots), default=1))


class Controls:
    def __init__(self, pace: float | None) -> None:
        self.pace = pace
        self._commands: deque[tuple[Command, Future[str]]] = deque()
        self._steered, self._is_frozen, self._is_over = 0, False, False

    def ask(self, command: Command) -> Future[str]:
        """Gives a sentence on what was done, or InputError. It can be canceled until it is done."""
        answer: Future[str] = Future()
        if len(self._commands) >= _MOST_WAITING:
            answer.set_exception(InputError("too many requests are waiting"))
        else:
            self._commands.append((command, answer))
        if self._is_over:
            self.close()
        return answer

    def close(self) -> None:
        self._is_over = True
        while command := self._pop():
            command[1].set_exception(InputError(_OVER))

    def next_steer(self, recorder: Recorder) -> Steer | None:
        if not self._commands:
            return None
        command, glance = self._commands[0][0], recorder.glance
        if isinstance(command, Intervention):
            if not self._is_frozen:
                return self._steer(freeze=True)
            if not glance or glance.steered < self._steered:
                return None
        _, answer = self._commands.popleft()
        if not answer.set_running_or_notify_cancel():
            return self._steer()
        try:
            steer, sentence = self._grant(command, recorder)
        except (InputError, FolderError) as error:
            answer.set_exception(InputError(str(error)))
            return self._steer()
        answer.set_result(sentence)
        return steer

    def _pop(self) -> tuple[Command, Future[str]] | None:
        """The next command that is still wanted. Two threads may be here at once."""
        while True:
            try:
                command = self._commands.popleft()
            except IndexError:
                return None
            if command[1].set_running_or_notify_cancel():
                return command

    def _grant(self, command: Command, recorder: Recorder) -> tuple[Steer, str]:
        if isinstance(command, NewPace):
            self.pace = command.rate
            return self._steer(), ""
        if not isinstance(command, Intervention):
            return self._steer(order=command), ""
        assert recorder.folder and recorder.glance
        dead = [name for name in recorder.lost_now() if name in command.cells]
        if dead and command.action in SWITCHES:
            raise InputError(
                f"cell {dead[0]!r} has really died, so its process must be started again"
            )
        slot = recorder.glance.slot + 1
        scenario, remarks = amend(recorder.scenario, recorder.folder.path, command, slot)
        recorder.amend(scenario)
        timeline = scenario.timeline
        coming = tuple(change for change in timeline.changes if change.slot >= slot)
        sentence = " ".join([f"Done at slot {slot:,}.", *remarks])
        amendment = Amendment(slot, coming, timeline.matrices, timeline.traces)
        return self._steer(amendment=amendment), sentence

    def _steer(
        self, order: Order | None = None, freeze: bool = False, amendment: Amendment | None = None
    ) -> Steer:
        self._steered, self._is_frozen = self._steered + 1, freeze
        return Steer(self._steered, self.pace, order, freeze, amendment)
