"""What cells can see and do, shown with scripted ones."""

import pytest
from rigs import play

PATH = [[1, 2], [2, 3]]
MEANS = [[10, 20]] * 3


def use(channel, slots, after=0, **options):
    async def script(radio):
        if after:
            await radio.listen(after)
        return await radio.transmit(channel, slots, **options)

    return script


def contend(channel, timer):
    async def script(radio):
        seen = await radio.contend(channel, timer, radio.name)
        heard = [frame.body for frame in radio.frames()]
        await radio.listen(5, keep_carrier=True)
        return seen.ended, heard

    return script


def test_neighbors_collide_for_exactly_the_slots_that_they_share():
    seen = play([use(1, 10), use(1, 5, after=7), use(2, 20)], MEANS, PATH)
    assert [seen[cell].collided for cell in "123"] == [3, 3, 0]
    assert (seen["1"].earned, seen["1"].total, seen["1"].samples) == (70, 100, 10)


def test_cells_that_are_not_neighbors_share_a_channel():
    seen = play([use(1, 10), use(2, 10), use(1, 10)], MEANS, PATH)
    assert [seen[cell].earned for cell in "123"] == [100, 200, 100]


def test_a_setting_makes_collided_slots_yield_no_sample():
    scripts = [use(1, 10), use(1, 5, after=7), use(2, 1)]
    seen = play(scripts, MEANS, PATH, radio={"sense_collided": False})
    assert (seen["1"].samples, seen["1"].total) == (7, 70)


def test_a_collision_can_end_a_stretch_after_its_first_slot():
    seen = play([use(1, 100, wake="collision"), use(1, 5, after=7), use(2, 1)], MEANS, PATH)
    assert (seen["1"].ended, seen["1"].slots, seen["1"].collided) == ("collision", 8, 1)


def test_sensing_reaches_neighbors_only():
    outcomes = play([contend(1, 3), contend(1, 9), contend(1, 6)], MEANS, PATH)
    assert outcomes == {"1": ("won", []), "2": ("blocked", ["1", "3"]), "3": ("won", [])}


def test_neighbors_in_one_minislot_collide():
    outcomes = play([contend(1, 3), contend(1, 3), contend(2, 3)], MEANS, PATH)
    assert [outcomes[cell][0] for cell in "123"] == ["collided", "collided", "won"]


def test_messages_take_time_and_reach_neighbors_only():
    async def speak(radio):
        radio.send({"hello": 1})

    async def hear(radio):
        seen = await radio.listen(50, wake="message")
        return seen.slot, [(mail.sender, mail.body) for mail in radio.receive()]

    heard = play([speak, hear, hear], MEANS, PATH, links={"delay": 4})
    assert (heard["2"], heard["3"]) == ((4, [("1", {"hello": 1})]), (50, []))


@pytest.mark.parametrize(("scope", "far_slot"), [("network", 13), ("component", 50)])
def test_a_signal_arrives_after_its_delay_within_its_scope(scope, far_slot):
    async def interrupt(radio):
        await radio.listen(10)
        radio.signal("interrupt", True)
        await radio.listen(100)

    waiting = use(1, 50, wake="signal:interrupt")
    radio = {"signal_delay": 3, "signal_scope": scope}
    seen = play([interrupt, waiting, waiting], MEANS, [[1, 2]], radio=radio)
    assert (seen["2"].slot, seen["3"].slot) == (13, far_slot)
