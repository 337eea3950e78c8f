"""Where a table's data begins, and what happens where that can be read in two ways."""

import pytest
from rigs import mistakes, write

from coordinator.scenario.load import load_scenario


def network(text, **keys):
    return {"topology": {"file": write("net", text), **keys}, "channels": {"means": [1]}}


def edges(scenario):
    graph = load_scenario(scenario).graph
    return {(graph.cells[a], graph.cells[b]) for a, b in graph.edges}


def test_a_first_row_that_may_be_a_header_is_settled_by_the_user():
    text = "foo,bar\nhall,lab\nlab,roof\n"
    assert "net:1: this row may be a header or an edge; set topology.header" in mistakes(
        network(text)
    )
    inner = {("hall", "lab"), ("lab", "roof")}
    assert edges(network(text, header=True)) == inner
    assert edges(network(text, header=False)) == inner | {("foo", "bar")}


def test_rows_that_may_list_several_neighbors_are_settled_by_the_user():
    text = "1 2\n2 3 4\n4 5\n"
    assert "net:2: this row may list several neighbors" in mistakes(network(text))
    pairs = {("1", "2"), ("2", "3"), ("4", "5")}
    assert edges(network(text, format="edges")) == pairs
    assert edges(network(text, format="neighbors")) == pairs | {("2", "4")}


def test_numbers_in_any_spelling_are_no_header():
    assert edges(network("1.0e+00 2.0e+00\n2 3\n")) == {("1", "2"), ("2", "3")}


@pytest.mark.parametrize(
    "text",
    [
        "time,one,two\ns,Mbit/s,Mbit/s\n0,1,0.5\n1,2,0.5\n2,6,2\n",
        "Measured on the roof\n\ntime,one,two\n(s),(Mbit/s),(Mbit/s)\n0,1,0.5\n1,2,0.5\n2,6,2\n",
        ",time,one,two\n0,s,Mbit/s,Mbit/s\n1,0,1,0.5\n2,1,2,0.5\n3,2,6,2\n",
    ],
)
def test_a_row_of_units_is_not_taken_for_the_header(text):
    channels = {"model": "trace", "file": write("trace", text)}
    laws = load_scenario({"topology": {"cells": 1}, "channels": channels}).laws
    assert (laws.names, laws.means.tolist()) == (("one", "two"), [[3, 1]])


@pytest.mark.parametrize("units", [",m,m,mW,kbit/s", ",,,(mW),[kbps]", "-,-,-,mW,kbit/s"])
def test_a_row_of_units_holds_for_powers_and_loads(units):
    sites = write("sites", f"name,x,y,power,load\n{units}\na,0,0,10,2000\nb,30,0,100,500\n")
    scenario = load_scenario({"topology": {"file": sites}, "physical": {}})
    physical = scenario.physical.physical
    assert physical.tx_dbm == (10, 20)
    assert [physical.offered(cell) for cell in (0, 1)] == [2, 0.5]
