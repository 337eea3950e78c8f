"""Reads what the page posts."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from coordinator.running.controls import Command, NewPace
from coordinator.scenario.interventions import Action, Intervention
from wire.errors import InputError
from wire.messages.steering import Order


class _Posted(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class _Order(_Posted):
    do: Order


class _Pace(_Posted):
    do: Literal["pace"]
    pace: Annotated[float, Field(ge=1e-3, lt=1e15)] | None


class _Intervention(_Posted):
    do: Action
    cells: tuple[str, ...] = ()
    channel: int = 0


_POSTED = TypeAdapter[_Order | _Pace | _Intervention](
    Annotated[_Order | _Pace | _Intervention, Field(discriminator="do")]
)


def read_command(body: bytes) -> Command:
    try:
        posted = _POSTED.validate_json(body)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"][1:])) or "the request"
        raise InputError(f"{place}: {first['msg']}"[:300]) from None
    if isinstance(posted, _Intervention):
        return Intervention(posted.do, tuple(dict.fromkeys(posted.cells)), posted.channel)
    return NewPace(posted.pace) if isinstance(posted, _Pace) else posted.do
