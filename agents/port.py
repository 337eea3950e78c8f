"""What a cell's runtime and its radio share."""

from asyncio import AbstractEventLoop, Future
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from wire.log.journal import Journal
from wire.messages.radio import Action, Effect, Frame, Message, Seen, Tone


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
    messages: deque[Message] = field(default_factory=deque)
    frames: list[Frame] = field(default_factory=list)
    tones: dict[str, Tone] = field(default_factory=dict)
    # Ends a message's id, where the slots in it begin anew at each start.
    boot: str = ""
    # Once it is, nothing that the policy does reaches the air.
    is_stopping: bool = False
