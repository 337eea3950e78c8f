"""The buffers between a cell's runtime and its radio."""

from dataclasses import dataclass, field

from wire.log.journal import Journal
from wire.messages.radio import Effect, Frame, Message, Tone


@dataclass(slots=True)
class Port:
    """The radio fills the first three. The runtime fills the rest, with what was heard."""

    journal: Journal
    effects: list[Effect] = field(default_factory=list)
    estimates: tuple[float | None, ...] = ()
    messages: list[Message] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)
    tones: dict[str, Tone] = field(default_factory=dict)
    # Ends a message's id, where the slots in it begin anew at each start.
    boot: str = ""
