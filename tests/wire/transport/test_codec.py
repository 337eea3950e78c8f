import math

import msgpack
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wire.messages.radio import Commit, Send, Step, Transmit
from wire.messages.session import Failure
from wire.transport.codec import MalformedError, decode, encoder

encode = encoder()
VALUES = st.recursive(
    st.none() | st.integers(-5, 5) | st.sampled_from(["step", "transmit", "send", b"", 0.5]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["kind", "action", "effects", "channel", "log"]), inner)
    ),
)


def test_a_step_survives_the_wire():
    step = Step(Transmit(2, None, 3, ("message",)), (Send("a", b"\x01"), Commit(2, 4.5)), "x\n")
    assert decode(encode(step), Step | Failure) == step


def test_defaults_may_be_left_out_and_unknown_fields_are_ignored():
    frame = msgpack.packb({"kind": "step", "action": {"kind": "transmit", "channel": 1}, "new": 1})
    assert decode(frame, Step | Failure) == Step(Transmit(1, 1))


@pytest.mark.parametrize("estimate", [math.nan, math.inf, "1", True])
def test_a_number_must_be_a_finite_number(estimate):
    frame = msgpack.packb({"kind": "commit", "channel": 1, "estimate": estimate})
    with pytest.raises(MalformedError, match=r"commit\.estimate"):
        decode(frame, Commit)


@given(st.binary(max_size=30) | VALUES.map(msgpack.packb))
def test_any_bytes_give_a_message_or_a_refusal(frame):
    try:
        message = decode(frame, Step | Failure)
    except MalformedError:
        return
    assert decode(encode(message), Step | Failure) == message
