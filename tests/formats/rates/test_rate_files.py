import pytest
from rigs import mistakes, play, public_data, run, write

from coordinator.scenario.load import load_scenario

MEANS = [[1.5, 20], [30, 4.25], [5, 6]]


def scenario(cells=("a", "b", "c"), **channels):
    return {"slots": 100, "topology": {"cells": cells}, "channels": channels}


def laws(*cells, **channels):
    return load_scenario(scenario(*cells, **channels)).laws


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("1.5,20\n30,4.25\n5,6\n", None),
        ("1.5 20\n30 4.25\n5 6\n", None),
        ("low,high\n1.5,20\n30,4.25\n5,6\n", ("low", "high")),
        ("c,5,6\na,1.5,20\nb,30,4.25\n", None),
        ('"","cell","x","y"\n"1","c",5,6\n"2","a",1.5,20\n"3","b",30,4.25\n', ("x", "y")),
        ("x,y,cell,note\n5,6,c,ok\n1.5,20,a,\n30,4.25,b,new\n", ("x", "y")),
        (",0,1\n0,1.5,20\n1,30,4.25\n2,5,6\n", None),
        ("Rates\r\n\r\n Cell ;36;40\r\nb;30;4,25\r\n;;\r\na;1,5;20\r\nc;5;6\r\n", ("36", "40")),
    ],
)
def test_means_come_from_a_table_in_any_usual_form(text, names):
    found = laws(means=write("means.csv", text, "utf-8-sig"))
    assert (found.means.tolist(), found.names) == (MEANS, names)


def test_numbered_rows_are_ambiguous_until_a_setting_settles_them():
    means = write("means.csv", "1,1.5,20\n2,30,4.25\n3,5,6\n")
    assert "channels.row_names" in mistakes(scenario(3, means=means))
    assert laws(3, means=means, row_names=True).means.tolist() == MEANS
    assert laws(3, means=means, count=2).means.tolist() == MEANS
    assert laws(3, means=means, row_names=False).means.shape == (3, 3)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("1,2\n3,NaN\n5,-6\n", ["means.csv:2: column 2", "means.csv:3: column 2: cannot be neg"]),
        ("1,2,3\n4,5,6\n7,8\n", ["means.csv:3: has 2 values"]),
        ("cell,channel,mean\na,1,5\nb,1,4\nc,1,3\n", ["means.csv:1: 'channel' is no channel"]),
        ("5,2\n3,4\n", ["has 2 rows, but there are 3 cells"]),
        ("a,1\nb,2\nd,3\n", ["means.csv:3: unknown cell 'd'", "no row for cell c"]),
    ],
)
def test_mistakes_in_a_table_are_all_named(text, said):
    found = mistakes(scenario(means=write("means.csv", text)))
    assert all(part in found for part in said), found


@pytest.mark.parametrize(
    "text",
    [
        "index,one,two\r\n0,1,0.5\r\n1,2,0.5\r\n2,6,2\r\n",
        "time,one,two\ns,Mbit/s,Mbit/s\n0,1,0.5\n1,2,0.5\n2,6,2\n",
        ",Time (min),one,two\n0,5,1,0.5\n1,5,2,0.5\n2,4,6,2\n",
        "when,one,two\n1700000001,1,0.5\n1700000001,2,0.5\n1700000000,6,2\n",
        "Tag;K1;K2\n01.01.2024;1;0,5\n02.01.2024;2;0,5\n03.01.2024;6;2\n",
        "1 0.5\n2 0.5\n6 2\n",
        "Survey\nZeit;eins;zwei\n10:00;1;0,5\n10:01;2;0,5\n10:02;6;2\n",
    ],
)
def test_a_trace_has_a_column_a_channel(text):
    keys = {"row_names": False} if text[0] == "1" else {}
    assert laws(model="trace", file=write("t.csv", text), **keys).means.tolist() == [[3, 1]] * 3


def test_traces_come_a_file_a_channel_and_cell_by_cell_and_the_folder_repeats_them(tmp_path):
    write("bus", "".join(f"{at * 1.37:.2f}\t{at % 2 * 3}\n" for at in range(10)))
    write("tram.csv", "rate\n4\n8\n")
    keys = {"model": "trace", "file": {"a": ["bus", "tram.csv"], "b": ["tram.csv", "tram.csv"]}}
    assert laws(["a", "b"], **keys).means.tolist() == [[1.5, 6], [6, 6]]
    first = run(scenario(["a", "b"], **keys), out="run")
    (tmp_path / "bus").unlink()
    assert run("run").digest == first.digest


def test_listed_files_keep_their_order_and_their_names_survive_in_the_run_folder():
    files = [write("Kanal 1.csv", "1\n"), write("Kanal 6.csv", "9\n")]
    swapped = {"a": files, "b": files[::-1]}
    assert laws(["a", "b"], model="trace", file=swapped).means.tolist() == [[1, 9], [9, 1]]
    event = {"at": 50, "channels": {"file": files[::-1]}, "only_channels": "Kanal 1"}
    first = run({**scenario(model="trace", file=files), "events": [event]}, out="run")
    assert run("run").digest == first.digest


def test_tables_are_matched_by_their_headings_in_events_too():
    event = {"at": 50, "channels": {"means": write("later.csv", "B,A\n100,200\n")}}
    first = scenario(1, means=write("first.csv", "a,b\n10,20\n"))
    changes = load_scenario({**first, "events": [event]}).timeline.changes
    assert [(change.channel, change.mean) for change in changes] == [(1, 200), (2, 100)]


def test_a_trace_is_replayed_in_step_with_the_clock_and_starts_again():
    async def script(radio):
        await radio.listen(1)
        return [(await radio.transmit(1, slots)).total for slots in (1, 1, 1, 7)]

    channels = {"model": "trace", "file": write("t.csv", "1\n10\n100\n")}
    assert play([script], [[0]], channels=channels)["1"] == [10, 100, 1, 232]


@pytest.mark.parametrize(
    ("text", "setting"),
    [
        ("3,5\n2,25\n4,5\n", "channels.decimal"),
        ("1,6,11\n0.5,0.2,0.1\n0.5,0.3,0.2\n", "channels.header"),
        ("36,40,44\n6,54,12\n9,48,6\n", "channels.header"),
        ("2412,2437\n5.5,6\n7,8\n", "channels.header"),
        ("time,a,b\n0,,\n1,3.5,4\n2,4.5,5\n", "t.csv:2: has 1 values"),
        ("0.5 7\n1.5 3\n2.5 4\n", "channels.row_names"),
    ],
)
def test_an_ambiguous_trace_names_the_setting_that_settles_it(text, setting):
    assert setting in mistakes(scenario(model="trace", file=write("t.csv", text)))


@pytest.mark.slow
def test_public_traces_are_read_right():
    found = laws(model="trace", file=public_data("anrg_real_data_trace.csv"))
    assert (len(found.traces), len(found.traces[0])) == (16, 5200)
    assert found.names[found.means[0].argmax()] == "channel9"
    assert found.means.max() == pytest.approx(0.867, abs=5e-4)
    found = laws(model="trace", file=public_data("norway_bus_1"), row_names=True)
    assert [len(trace) for trace in found.traces] == [266]
    assert found.means[0, 0] == pytest.approx(3.337, abs=5e-4)
    found = laws(model="trace", file=public_data("ATT-LTE-driving-2016.down"))
    assert found.means[0].tolist() == [pytest.approx(45_604 * 12 / 120_002)]
    found = laws(["all"], model="trace", file=public_data("grenoble.k7.gz"))
    assert found.names == tuple(map(str, range(11, 27)))
    assert found.means[0, 0] == pytest.approx(0.8422, abs=5e-5)
