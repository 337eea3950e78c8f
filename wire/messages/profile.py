"""Which requests a radio has. An access point lacks some, and only Wi-Fi has others."""

from wire.messages.radio import (
    Action,
    Announce,
    Contend,
    Effect,
    Measure,
    Power,
    Sample,
    Signal,
    Transmit,
)
from wire.messages.setup import Constants

PROFILE = "`radio.profile: access-point`"
_NO_STATES = "knows nothing of a channel's states"
_LACKS = {
    Signal: "neither sends nor hears tones",
    Contend: "cannot contend in mini-slots",
    Announce: "cannot contend in mini-slots",
    Sample: _NO_STATES,
}


def check_radio_has(request: Action | Effect, constants: Constants) -> None:
    """Raise ValueError, saying why, if this radio could not do this."""
    if isinstance(request, Measure | Power) and not constants.has_frames:
        raise ValueError(f"{request.kind} needs a `physical` radio with `access: frames`")
    if not constants.is_access_point:
        return
    waits_for_state = isinstance(request, Transmit) and request.until_state is not None
    lacks = _NO_STATES if waits_for_state else _LACKS.get(type(request))
    if any(wake.startswith("signal:") for wake in getattr(request, "wake", ())):
        lacks = _LACKS[Signal]
    if lacks:
        raise ValueError(f"an access point {lacks}, and this scenario has {PROFILE}")
