import pytest
from rigs import mistakes, write

from coordinator.scenario.load import load_scenario

K7 = '{"node_count": 2}\ndatetime,src,dst,channel,mean_rssi,pdr\n'


def around(text, cells=("a", "b"), **keys):
    channels = {"model": "trace", "file": write("t.csv", text), **keys}
    return {"topology": {"cells": cells}, "channels": channels}


def traces(text, **keys):
    """For each cell, its traces."""
    laws = load_scenario(around(text, **keys)).laws
    cells, channels = map(range, laws.means.shape)
    return [[list(laws.traces[laws.source(c, k).table]) for k in channels] for c in cells]


@pytest.mark.parametrize(
    "text",
    [
        "time,channel,rate\n0,11,20\n0,6,1\n1,11,30\n1,6,2\n2,6,4\n2,11,70\n",
        "Kanal;Zeit;Mbit/s;rssi\nx;2;4;-5\nx;0;1;-5\nx;1;2;-5\ny;0;20;-5\ny;1;30;-5\ny;2;70;-5\n",
        "slot,x,y\n1,1,20\n2,2,30\n3,4,70\nTotal,7,120\nAverage,2.3,40\n",
        "slot,x,y\nTotal,7,120\n1,1,20\n2,2,30\n3,4,70\n",
        "x,y,total\n1,20,21\n2,30,32\n4,70,74\n",
        "2.4\t5\n1\t20\n2\t30\n4\t70\n",
        "day,2.412,2.437\nMon,1,20\nTue,2,30\nWed,4,70\n",
    ],
)
def test_each_kind_gives_the_same_traces(text):
    keys = {"row_names": False} if text.startswith(("x", "2")) else {}
    assert traces(text, **keys) == [[[1, 2, 4], [20, 30, 70]]] * 2


@pytest.mark.parametrize(
    "text",
    [
        "t,bssid,channel,rate\n0,b,1,0.5\n0,b,2,0.6\n0,a,2,0.2\n0,a,1,0.1\n1,a,1,0.3\n",
        K7 + "t,b,a,1,-9,0.5\nt,b,a,2,-9,0.6\nt,a,b,1,-9,0.1\nt,a,b,2,-9,0.2\nt,a,b,1,-9,0.3\n",
    ],
)
def test_rows_go_to_the_cells_that_they_name(text):
    assert traces(text) == [[[0.1, 0.3], [0.2]], [[0.5], [0.6]]]


def test_a_column_of_cells_may_stand_beside_a_column_a_channel():
    assert traces("time,cell,x,y\n0,b,1,2\n0,a,3,4\n") == [[[3], [4]], [[1], [2]]]


def test_mahimahi_stamps_become_megabits_a_second():
    # Two packets a millisecond for a second, and then one every other millisecond.
    stamps = [*sorted(2 * [*range(1, 1001)]), *range(1002, 2001, 2)]
    text = "\n".join(map(str, stamps))
    assert traces(text)[0] == [[24, 6]]
    assert traces(text, slot_ms=500)[0] == [[24, 24, 6, 6]]
    assert traces(text, columns=1)[0] == [stamps]
    assert traces("1\n", slot_ms=1)[0] == [[12]]


@pytest.mark.parametrize(
    "times",
    [("time", 0, 1, 4), ("time_ms", 5, 1005, 4005), ("time", "9:59:59", "10:00", "10:00:03")],
)
def test_with_a_slots_length_rates_are_weighted_by_how_long_they_last(times):
    text = "{},rate\n{},10\n{},2\n{},7\n".format(*times)
    assert traces(text, slot_ms=2000)[0] == [[6, 2, 7]]


@pytest.mark.parametrize(
    ("text", "keys", "said"),
    [
        ("\n".join(map(str, range(10))), {}, "set channels.slot_ms"),
        ("\n".join(map(str, [*range(300), 7, 300])), {}, "t.csv:301: these look like a Mahimahi"),
        ("x,y\n1,2\n", {"slot_ms": 5, "row_names": False}, "has no column of times"),
        ("t,cell,channel,rate\n0,a,1,5\n", {}, "has no rows for cell b"),
        ("t,cell,ch,rate\n0,a,1,5\n0,a,2,5\n0,b,1,5\n", {}, "cell b has no row for channel 2"),
        ("t,channel,up,down\n0,1,5,6\n", {}, "name one in channels.columns"),
        ("0,1,5\n0,6,7\n1,1,4\n1,6,9\n2,1,5\n2,6,8\n", {}, "head it `channel`"),
        ("t,lane,rate\n0,1,10\n1,2,20\n2,1,14\n3,2,24\n", {}, "head it `channel`"),
        ("2.4,5\n3,6\n2,4\n", {}, "set channels.header"),
        ("time,x\n0,1\n1e12,2\n", {"slot_ms": 1}, "raise channels.slot_ms"),
    ],
)
def test_a_doubt_names_the_key_that_settles_it(text, keys, said):
    assert said in mistakes(around(text, **keys))


@pytest.mark.parametrize("means", ["means.csv", [[1], [2], [10]]])
def test_rows_without_names_never_follow_the_order_of_mention(means):
    write("means.csv", "1\n2\n10\n")

    def scenario(edges, **keys):
        return {"topology": {"file": write("net", edges), **keys}, "channels": {"means": means}}

    def by_name(*arguments, **keys):
        loaded = load_scenario(scenario(*arguments, **keys))
        return dict(zip(loaded.graph.cells, loaded.laws.means[:, 0], strict=True))

    assert by_name("ap10 ap1\nap1 ap2\n") == {"ap1": 1, "ap2": 2, "ap10": 10}
    assert "topology.cells" in mistakes(scenario("lab hall\nhall roof\n"))
    assert by_name("lab hall\nhall roof\n", cells=["roof", "lab", "hall"])["lab"] == 2


def test_one_column_of_decimal_commas_is_not_taken_for_two_channels():
    scenario = {"topology": {"cells": 2}, "channels": {"means": write("m.csv", "41,7\n8,35\n")}}
    assert "channels.decimal" in mistakes(scenario)
    for keys, means in (({"decimal": ","}, [[41.7], [8.35]]), ({"count": 2}, [[41, 7], [8, 35]])):
        overrides = {f"channels.{key}": value for key, value in keys.items()}
        assert load_scenario(scenario, overrides).laws.means.tolist() == means
