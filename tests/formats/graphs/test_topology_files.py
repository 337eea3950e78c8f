import itertools
import json
import math
import random
from pathlib import Path

import networkx
import pytest
from rigs import mistakes, public_data, write

from coordinator.scenario.load import load_scenario

KOMONDOR = "input_nodes_test_sce1_deployment_000.csv"
PATH = {frozenset("ab"), frozenset("bc")}
NUMBERED_PATH = {frozenset("12"), frozenset("23")}


def around(file, **keys):
    return {"topology": {"file": file, **keys}, "channels": {"count": 2, "means": 1}}


def read(text, encoding="utf-8", **keys):
    keys |= {} if encoding.startswith("utf-8") else {"encoding": encoding}
    scenario = load_scenario(around(write("net", text, encoding), **keys))
    cells = scenario.graph.cells
    return cells, {frozenset((cells[a], cells[b])) for a, b in scenario.graph.edges}, scenario


@pytest.mark.parametrize(
    ("file", "keys", "cells", "edges", "degree"),
    [
        ("ninux_fragment.edges", {}, 52, 50, 9),
        ("ninux_roma_netjson.json", {}, 147, 191, 10),
        ("GEOM30.col", {}, 30, 50, 6),
        ("miles250.col", {}, 128, 387, 16),
        ("Airtel.gml", {}, 16, 26, 8),
        ("Swisscom.scen", {}, 148, 846, 44),
        ("site-optus-melbCBD.csv", {"range_m": 150}, 125, 259, 12),
        ("NYC_Wi-Fi_Hotspot_Locations.csv", {"range_m": 100}, 1390, 1543, 15),
        ("quebec_wifi.csv", {"range_m": 1000}, 54, 41, None),
        ("WWU_WLANs.geojson", {"range_m": 100}, 205, 362, None),
        ("Tiny.scen", {}, 7, 13, None),
        ("grenoble.k7.gz", {}, 50, 243, None),
        ("grenoble.k7.gz", {"columns": {"weight": "pdr"}, "threshold": 0.5}, 50, 204, None),
        ("grenoble.k7.gz", {"columns": {"weight": "mean_rssi"}, "threshold": -80}, 50, 115, None),
        (KOMONDOR, {"where": {"node_type": 0}, "range_m": 30}, 4, 3, None),
    ],
)
@pytest.mark.slow
def test_public_files_are_read_right(file, keys, cells, edges, degree):
    graph = load_scenario(around(public_data(file), **keys)).graph
    assert (len(graph.cells), len(graph.edges)) == (cells, edges)
    assert degree in (None, max(map(len, graph.neighbors)))


@pytest.mark.parametrize(
    "text",
    [
        "a\tb\t1.5\nb\tc\t2\n",
        "Links, 2026\n\n Source ; TARGET ;weight\r\na;b;0,5\r\n;;\r\nc;b;1\r\nb;a;1\r\n",
        ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
        "Interference\ncell;a;b;c\nc;;0,5;\na;;1;\nb;1;;0,5\n",
        ",a,b,c\na,X,WAHR,FALSCH\nb,WAHR,X,WAHR\nc,FALSCH,WAHR,X\n",
        '"","a","b","c"\n"1",0,1,0\n"2",1,0,1\n"3",0,1,0\n',
        '"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n',
        ",one,other\n0,a,b\n1,b,c\n",
        "a b {'weight': 1.5, 'kind': 'x'}\nb c {'weight': 2, 'kind': 'x'}\n",
        "a -- b\nb -- c\n",
        "a b\nb a c\nc\n",
        "a b c\n0 1 0\n1 0 1\n0 1 0\n",
        '{"type": "NetworkGraph", "nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}],'
        '"links": [{"source": "a", "target": "b"}, {"source": "c", "target": "b"}]}',
        '{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}],'
        '"links": [{"source": 0, "target": 1}, {"source": 2, "target": 1}]}',
        'graph [\n node [ id 0 label "a" ] node [ id 1 label "b" ] node [ id 2 label "c" ]\n'
        "edge [ source 0 target 1 ] edge [ source 1 target 0 ] edge [ source 1 target 2 ] ]",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_one_path_in_many_forms(text, encoding):
    assert read(text, encoding)[:2] == (("a", "b", "c"), PATH)


@pytest.mark.parametrize(
    "text",
    [
        "0 1 0\n1 0 1\n0 1 0\n",
        "1 2 0.5\n2 3 0.5\n3 2 0.25\n",
        "1 2\n2\t3\n",
        "source,target\n1,2.0\n2,3.0\n3,\n",
        "1.000000000000000000e+00 2.000000000000000000e+00\n2 3\n",
        "c loops, repeats\np band 3 5\ne 1 1 10\ne 1 2 3\ne 2 1 3\ne 2 3 1\ne 3 3 9\nn 1 4",
    ],
)
def test_numbered_paths(text):
    assert read(text)[:2] == (("1", "2", "3"), NUMBERED_PATH)


@pytest.mark.parametrize("seed", range(3))
def test_what_networkx_writes_comes_back(seed):
    graph = networkx.relabel_nodes(networkx.gnp_random_graph(9, 0.25, seed), "n{}".format)
    networkx.set_node_attributes(graph, {n: {"x": at, "y": 2.5} for at, n in enumerate(graph)})
    texts = [
        "\n".join(networkx.generate_graphml(graph)),
        "\n".join(networkx.generate_gml(graph)),
        json.dumps(networkx.node_link_data(graph, edges="edges")),
    ]
    for text in texts:
        cells, edges, scenario = read(text)
        assert (cells, edges) == (tuple(graph), set(map(frozenset, graph.edges)))
        assert scenario.graph.positions[4] == (4, 2.5)


def test_cost259_conflicts_are_sites_separations_and_weights():
    text = """
    FORMAT { TYPE SCENARIO; }
    GENERAL_INFORMATION { ANNOTATION |braces { and ; in a note|; }
    CELLS {
      1 { A; 1; 1; LOC (3, 5); }  # a comment
      2 { A; 2; 1; LOC (3, 5); }
      3 { B; 1; 1; LOC (1, 0); }
      4 { C; 1; 1; LOC (9, 9); }
    }
    CELL_RELATIONS { 1 3 { H 1; S 0; DA 0 0.4; } 2 3 { S 1; } 4 3 { DA 0.3 0.1; } }
    """
    assert read(text)[1] == {*NUMBERED_PATH, frozenset("34")}
    assert read(text, threshold=0.3)[1] == NUMBERED_PATH
    assert read(text.replace("S 0;", ""), threshold=0.3)[1] == {*NUMBERED_PATH, frozenset("13")}


def haversine(one, other):
    (lat1, lon1), (lat2, lon2) = (map(math.radians, point) for point in (one, other))
    h = math.sin((lat2 - lat1) / 2) ** 2
    h += math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * 6_371_008.8 * math.asin(math.sqrt(h))


def test_sites_interfere_within_the_great_circle_range_across_the_date_line():
    rng = random.Random(1)
    sites = [(60 + rng.random() / 50, (359.98 + rng.random() / 25) % 360 - 180) for _ in range(60)]
    close = {
        frozenset((str(a + 1), str(b + 1)))
        for a, b in itertools.combinations(range(60), 2)
        if haversine(sites[a], sites[b]) <= 400
    }
    table = "Long_;X;Y; LAT \n" + "".join(f"{lon};1;1;{lat}\n" for lat, lon in sites)
    points = [{"geometry": {"type": "Point", "coordinates": [lon, lat]}} for lat, lon in sites]
    assert len(close) > 60
    assert read(table.replace(".", ","), range_m=400)[1] == close
    assert read(json.dumps({"features": points}), range_m=400)[1] == close


def test_sites_keep_their_names_and_rows_without_a_position_are_skipped_aloud():
    text = "Sites\nname,x,y\nCafé,0,0\n010,30,40\nlost,,\nno,30,91\n"
    cells, edges, scenario = read(text, "cp1252", range_m=50)
    assert (cells, edges) == (("Café", "010", "no"), {frozenset(("Café", "010"))})
    assert "net: skipped 1 row without a position, at 5" in scenario.warnings


@pytest.mark.parametrize(
    "text",
    [
        '"lat"\t"lon"\n"1"\t51.1\t7.1\n"2"\t51.1003\t7.1\n"3"\t51.1006\t7.1\n',
        "# lat,lon\n51.1,7.1\n51.1003,7.1\n51.1006,7.1\n",
        "name,lat,lon,note\n#1,51.1,7.1,\n#2,51.1003,7.1,x\n#3,51.1006,7.1,y\n",
    ],
)
def test_site_lists_from_r_numpy_and_spreadsheets(text):
    assert read(text, range_m=50)[2].graph.edges == ((0, 1), (1, 2))


def test_degrees_under_x_and_y_are_warned_of():
    assert "degrees" in read("X,Y\n7.61,51.96\n8.9,52.0\n", range_m=500)[2].warnings[0]


def test_networkx_edge_and_adjacency_lists_come_back():
    grid, star = networkx.grid_2d_graph(2, 3), networkx.star_graph(4)
    for graph, lines in ((grid, networkx.generate_edgelist), (star, networkx.generate_adjlist)):
        assert read("\n".join(lines(graph)))[1] == {frozenset(map(str, e)) for e in graph.edges}


def test_a_one_way_matrix_is_made_mutual_aloud():
    _, edges, scenario = read("0 1 0\n1 0 1\n0 0 0\n")
    assert edges == NUMBERED_PATH
    assert "2 lists 3" in scenario.warnings[0]


@pytest.mark.parametrize(
    ("text", "keys", "said"),
    [
        ("id,lat,lon\na,91,0\n", {"range_m": 5}, "net:2: latitude 91 is out of range"),
        ("id,lat,lon\na,1,0\na,2,0\n", {"range_m": 5}, "net:3: duplicate cell 'a', first at net:2"),
        ("id,lat,lon\na,1,nan\n", {"range_m": 5}, "net:2: position: expected a finite number"),
        ("lat,lon\n1,0\n", {}, "needs `range_m`"),
        ("1,2\n3,4\n", {"range_m": 5}, "topology.columns"),
        ("0,1,0\n1,0\n0,1,0\n", {}, "net:2: has 2 entries, but the matrix has 3 rows"),
        ("0,1,0,0\n1,0,1,O\n0,1,0,1\n0,0,1,0\n", {}, "net:2: column 4: expected a"),
        ("0,0.5,0,0.2\n0.5,0,0.3,0\n0,0.3,0,0.1\n", {}, "must be square"),
        ("1,0.5,0\n0.4,1,0.2\n0,0.2,1\n", {}, "set topology.format"),
        ("*Vertices 2\n", {}, "Pajek"),
        ("0,2,5\n1,0,3\n4,6,0\n", {}, "set topology.format"),
        ("p edge 2 1\ne 1 3\n", {}, "net:2: unknown cell '3'"),
        (
            '<graphml>\n<node id="a"/>\n<edge source="a" target="b"/></graphml>',
            {},
            "net:3: unknown",
        ),
        ('<!DOCTYPE x [<!ENTITY a "b">]><graphml/>', {}, "entities"),
        ('{"nodes": [\n1,,]}', {}, "net:2: not valid JSON"),
        ("graph [ node [ id 0 ]", {}, "not valid GML"),
        ("CELLS {\n1 { A; ", {}, "net:2: this { is never closed"),
    ],
)
def test_mistakes_name_their_place(text, keys, said):
    assert said in mistakes(around(write("net", text), **keys))


def test_a_stray_byte_is_refused_with_its_line_and_the_key_that_names_an_encoding():
    Path("net").write_bytes("café,hall\nhall,lab\n".encode() + b"lab,caf\xe9\n")
    told = mistakes(around("net"))
    assert "net:3: not valid UTF-8" in told and "topology.encoding" in told
