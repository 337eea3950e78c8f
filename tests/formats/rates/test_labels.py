"""Rows and columns are left out for their labels, and never for their values."""

import pytest
from rigs import mistakes, write

from coordinator.scenario.load import load_scenario

RISING = "".join(f"{at},5\n" for at in range(1, 12))


def trace(text, **keys):
    return {
        "topology": {"cells": 1},
        "channels": {"model": "trace", "file": write("t.csv", text), **keys},
    }


def means(scenario):
    return load_scenario(scenario).laws.means.tolist()


def test_a_last_row_that_happens_to_be_the_sum_is_data():
    assert means(trace("low,high\n1,2\n2,4\n1,2\n4,8\n")) == [[2, 4]]


def test_a_headed_column_that_only_rises_is_data():
    assert means(trace("low,high\n" + RISING)) == [[6, 5]]


def test_one_with_no_heading_is_refused_until_a_key_settles_it():
    assert "channels.row_names" in mistakes(trace(RISING))
    assert means(trace(RISING, row_names=True)) == means(trace(RISING, count=1)) == [[5]]
    assert means(trace(RISING, row_names=False)) == means(trace(RISING, count=2)) == [[6, 5]]


@pytest.mark.parametrize("title", ["clients", "zone", "x"])
def test_beside_headings_that_name_channels_one_that_does_not_is_no_channel(title):
    table = write("m.csv", f"cell,{title},ch1,ch6\nhall,12,10,70\n")
    loaded = load_scenario({"topology": {"cells": ["hall"]}, "channels": {"means": table}})
    assert loaded.laws.means.tolist() == [[10, 70]] and title in str(loaded.warnings)
    assert means(trace(f"ch1,{title},ch6\n1,9,3\n3,2,5\n")) == [[2, 4]]
