"""What a cell's runtime and its radio share."""

from asyncio import AbstractEventLoop, Future
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from wire.log.journal import Journal
from wire.messages.radio import Action, Effect, Frame, Message, Seen, Tone, unpack_body

# A built-in policy leaves the mail that it does not understand, and a neighbor may never stop.
_MOST_UNRESERVED = 10_000


class Mail(NamedTuple):
    """A neighbor's message, and the slot at which it arrived."""

    sender: str
    body: Any
    slot: int


@dataclass(slots=True)
class Port:
    loop: AbstractEventLoop
    journal: Journal
    # The radio's one request is open until its `outcome` is done, or canceled.
    outcome: Future[Seen]
    request: Action | None = None
    # Whether the medium has yet to be told of it.
    is_fresh: bool = False
    # Gives the request that follows, for a policy that decides in every slot.
    follow: Callable[[Seen], Action] | None = None
    tuned: int | None = None
    # What tasks wait on, with the arrivals that each waits for.
    waiters: list[tuple[Future[None], tuple[str, ...]]] = field(default_factory=list)
    effects: list[Effect] = field(default_factory=list)
    estimates: tuple[float | None, ...] = ()
    # The runtime fills these, with what was heard.
    messages: deque[Mail] = field(default_factory=deque)
    # A built-in policy's own messages are set aside, so that a subclass can have others.
    understand: Callable[[Any], Any] | None = None
    reserved: list[Mail] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)
    tones: dict[str, Tone] = field(default_factory=dict)
    # Ends a message's id, where the slots in it begin anew at each start.
    boot: str = ""
    # Once it is, nothing that the policy does reaches the air.
    is_stopping: bool = False

    def add_message(self, message: Message) -> None:
        self.sort(Mail(message.sender, unpack_body(message.body), message.slot))

    def sort(self, mail: Mail) -> None:
        if self.understand and (body := self.understand(mail.body)):
            self.reserved.append(Mail(mail.sender, body, mail.slot))
            return
        self.messages.append(mail)
        if self.understand and len(self.messages) > _MOST_UNRESERVED:
            self.messages.popleft()
