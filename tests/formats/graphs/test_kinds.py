"""One network in every kind of file: a path of three cells, and a fourth that stands alone."""

import json
from pathlib import Path

import pytest
from rigs import invoke, mistakes, write

from coordinator.scenario.load import load_scenario

K7 = '{"node_count": 4}\ndatetime,src,dst,channel,mean_rssi,pdr\n'
KML = '<kml xmlns="http://www.opengis.net/kml/2.2"><Folder><name>All</name>\n{}</Folder></kml>'
MARK = "<Placemark><name>{}</name><Point><coordinates> {} </coordinates></Point></Placemark>\n"
EAST = {"a": 9, "b": 9.0002, "c": 9.0004, "d": 80}
DBM, LOSS, NEAR = {"threshold": -80}, {"below": 90}, {"range_m": 12}

NAMED = {
    "dBm with blanks": (",a,b,c,d\na,,-60,-91,\nb,-62,,-70,\nc,,-85,,\nd,,,,\n", DBM),
    "dBm with dashes": (
        "\ta\tb\tc\td\na\t-\t-60\t-\t-\nb\t-60\t-\t-7\t-\nc\t-\t-7\t-\t-\nd\t-\t-\t-\t-\n",
        DBM,
    ),
    "dBm with names on top": ("a,b,c,d\n,-60,,\n-60,,-70,-99\n,-70,,\n,,,\n", DBM),
    "dBm with names aside": ("a,,-60,,\nb,-60,,-70,\nc,,-70,,\nd,,,,\n", DBM),
    "path loss": (
        "loss;a;b;c;d\na;0;70,5;NaN;0\nb;71;0;89;Inf\nc;95;91;0;120\nd;0;99;99;0\n",
        LOSS,
    ),
    "names last, with totals": (
        "A,B,C,D,ap\n0,1,0,0,a\n1,0,1,0,b\n0,1,0,0,c\n0,0,0,0,d\n1,2,1,0,Sum",
        {},
    ),
    "Markdown": ("```\n| from | to |\n|---|---|\n| a | b |\n| b | c |\n| d | |\n```\n", {}),
    "units and a total": ("id,x,y\n-,m,m\na,1,1\nb,9,1\nc,20,1\nd,50,1\nTotal,80,4\n", NEAR),
    "links": ("tx,rx,rssi\na,b,-60\nb,c,-90\nc,b,-79\na,c,-70\na,c,-92\nc,d,-81\nd,a,0\n", DBM),
    "links without a header": ("a b -60\nb c -70\nc d -95\n", DBM),
    "links from networkx": ("a b {'weight': 3}\nb c {'weight': 9}\nc d {'weight': 99}\n", LOSS),
    "links with odd headings": (
        "day,of,by,m,band\n1,a,b,5,x\n1,b,c,7,x\n1,c,d,3,y\n2,c,d,95,x\n",
        {"columns": {"from": "of", "to": "by", "weight": "m"}, "where": {"band": "X"}, **LOSS},
    ),
    "links with several numbers": ("from,to,pdr,rssi\na,b,0,-60\nb,c,0,-70\nc,d,1,-90\n", DBM),
    "lists with colons": ("Neighbors\na: b\nb: a, c\nc: b\nd:\n", {}),
    "lists with bare colons": ("a:b\nb:a c\nc:b\nd:\n", {}),
    "lists in brackets": ("a: [b]\nb: [a, c]\nc: [b]\nd: []\n", {}),
    "lists in a column": ('cell,neighbors\na,b\nb,"a;c"\nc,b\nd,\n', {}),
    "lists in JSON": ('{"a": ["b"], "b": ["a", "c"], "c": ["b"], "d": []}', {}),
    "a stray semicolon": ("from,to,note\na,b,x;y\nb,c,z\nd,,\n", {}),
    "bars in a column": ("name,x,y,bands\na,0,0,2|5\nb,9,0,2|5\nc,18,0,2|5\nd,99,0,2|6\n", NEAR),
    "heights": ("name,x,y,height\na,1,0,2\nb,1,0,12\nc,1,0,22\nd,1,0,40\n", NEAR),
    "heights in feet": ("name,x,y,z (ft)\na,1,0,0\nb,1,0,30\nc,1,0,60\nd,1,0,100\n", NEAR),
    "positions in feet": ("id,x (ft),y (ft)\na,0,0\nb,30,0\nc,60,0\nd,120,0\n", NEAR),
    "floors": ("name,x,y,floor\na,1,0,B1\nb,1,0,2nd\nc,1,0,5\nd,1,0,10\n", NEAR),
    "tall floors": ("name,x,y,floor\na,1,0,G\nb,1,0,1\nc,1,0,2\nd,1,0,4\n", NEAR | {"floor_m": 9}),
    "heights on the globe": ("id,lat,lon,alt\na,5,5,0\nb,5,5,10\nc,5.0001,5,10\nd,5,5,30\n", NEAR),
    "where": (
        "name,kind,x,y\na,AP,0,0\ns,STA,1,1\nb,ap,9,0\nc,mesh,18,0\nd,AP,99,0\n",
        NEAR | {"where": {"Kind": ["AP", "mesh"]}},
    ),
    "one column": ("id;geo_point\na;61.0001, 9\nb;61.0002, 9\nc;61.0003, 9\nd;61.1, 9\n", NEAR),
    "longitude first": (
        'id,lonlat\na,"[9, 61]"\nb,"[9.0002, 61]"\nc,"[9.0004, 61]"\nd,"[8, 61]"\n',
        NEAR,
    ),
    "WKT": ("id,g\na,POINT(9 61)\nb,POINT (9.0002 61)\nc,POINT(9.0004 61)\nd,POINT(8 61)\n", NEAR),
    "KML": (KML.format("".join(MARK.format(n, f"{x},61,{x}") for n, x in EAST.items())), NEAR),
}
NUMBERED = {
    "dBm with zeros": ("0 -60 0 0\n-60 0 -70 -90\n0 -70 0 0\n0 -90 0 0\n", DBM),
    "dBm without names": (",-60,,\n-60,,-70,\n,-70,,\n,,,\n", DBM),
    "rows that end in semicolons": (
        "Inf,-6,-99,-99;\n-7,Inf,-7,-99;\n-99,-7,Inf,-99;\n-99,-99,-99,Inf",
        DBM,
    ),
    "half a matrix of distances": ("0 10 95 200\n0 0 85 190\n0 0 0 105\n0 0 0 0\n", LOSS),
    "a triangle": ("0\n1 0\n0 1 0\n0 0 0 0\n", {}),
    "a size above a matrix": ("4\n0 1 0 0\n1 0 1 0\n0 1 0 0\n0 0 0 0\n", {}),
    "counts": ("4 2\n1 2\n2 3\n", {"header": True}),
    "symmetric, with a blank diagonal": (
        ",-60,-90,-91\n-60,,-70,-92\n-90,-70,,-95\n-91,-92,-95,",
        DBM,
    ),
    "symmetric, with dashes": ("- 80 120 121\n80 - 85 122\n120 85 - 99\n121 122 99 -", LOSS),
    "lists under a count": ("4\nNode 1: 2\nNode 2: 1 3\nNode 3: 2\nNode 4:\n", {}),
    "lists as Python prints them": ("{1: [2], 2: [1, 3], 3: [2], 4: []}", {}),
    "counts above weights": ("4 2\n1 2 0.5\n2 3 7\n", {}),
    "MATLAB": ("% links\nA = [0 1 0 0; 1 0 1 0 % two\n0, 1, ...\n0, 0; 0 0 0 0];\n", {}),
    "numpy": (
        "array([[0., 1., 0., 0.],\n [1., 0., 1., 0.],\n [0., 1., 0., 0.],\n [0., 0., 0., 0.]])",
        {},
    ),
    "nested lists": ("[[0,1,0,0],[1,0,1,0],[0,1,0,0],[0,0,0,0]]", {}),
    "Matrix Market": (
        "%%MatrixMarket matrix coordinate real general\n4 4 3\n1 2 -5\n3 2 -7\n3 4 -99\n",
        DBM,
    ),
    "dense Matrix Market": (
        "%%MatrixMarket matrix array integer symmetric\n4 4\n" + "\n".join("0100010000"),
        {},
    ),
    "TOSSIM": ("gain 1 2 -60\ngain 3 2 -75\ngain 1 3 -99\nnoise 4 -105.0 4.0\n", DBM),
    "K7": (
        K7 + "t,1,2,11,-60,0.9\nt,3,2,11,-70,1\nt,3,4,11,-70,0.6\nt,3,4,12,-70,0.2\n",
        {"threshold": 0.5},
    ),
}


def around(text, **keys):
    topology = {"file": write("net", text), **keys}
    return {"topology": topology, "channels": {"count": 2, "means": 1}}


@pytest.mark.parametrize("kind", [*NAMED, *NUMBERED])
def test_every_kind_gives_the_same_network(kind):
    text, keys = (NAMED | NUMBERED)[kind]
    graph = load_scenario(around(text, **keys)).graph
    assert ("".join(graph.cells), graph.edges) == (
        "abcd" if kind in NAMED else "1234",
        ((0, 1), (1, 2)),
    )


NETJSON = {"nodes": [{"id": n} for n in "aba"], "links": [{"source": "a", "target": "b"}]}


@pytest.mark.parametrize(
    ("text", "keys", "cells", "said"),
    [
        ("id,lat,lon\na,50,8\nb,0,0\nc,0.0,0\n", NEAR, "a", "skipped 2 rows at 0,0"),
        ("id,lat,lon\na,0,0\nb,0,0.0001\n", NEAR, "ab", "kept 1 row at 0,0"),
        ("id,x,y\na,0,0\nb,0,0\nc,5,5\n", NEAR, "abc", "the same position (some at 0,0)"),
        ("id,x,y,ssid\na,1,1,p\na,1,1,q\nb,3,3,p\n", NEAR, "ab", "3 rows were merged into 2 sites"),
        ("id,role,x,y\na,AP,1,1\nb,client,2,2\n", NEAR, "ab", "topology.where: {role: ...}"),
        ("id,x,y,height\na,1,1,3\nb,2,2,\n", NEAR, "ab", "net:3: height: a value is missing"),
        (json.dumps(NETJSON), {}, "ab", "listed more than once: a"),
        ("from,to\né,a\na,e\u0301\n", {}, "éa", "two Unicode forms"),
        ("from,to\na,b\nb,A\n", {}, "abA", "are kept apart: 'a' and 'A'"),
        (K7 + "t,1,2,11,-99,0.1\n", {}, "12", "every listed pair is an edge"),
        ("from,to,rssi\na,b,-60\na,b,-70\n", DBM, "ab", "averaged the repeated rows"),
        ("from,to,loss\na,b,60\n", {"threshold": 50}, "ab", "topology.below joins the near ones"),
        ("from,to,rssi\na,b,-60\n", {"threshold": 82}, "ab", "no weight passes"),
        ("Survey of May\nfrom,to\na,b\nTotal,1\n", {}, "ab", "net:4: skipped the row 'Total'"),
        (
            "Survey of May\nfrom,to\na,b\n",
            {},
            "ab",
            "net:1: skipped 'Survey of May', which holds no data",
        ),
        ("a\nb\n", {}, "ab", "a list of cells, with no edges"),
    ],
)
def test_what_was_guessed_skipped_or_merged_is_said(text, keys, cells, said):
    scenario = load_scenario(around(text, **keys))
    assert "".join(scenario.graph.cells) == cells
    assert said in " ".join(scenario.warnings)


@pytest.mark.parametrize(
    ("text", "keys", "said"),
    [
        ("0 -60 -90\n-60 0 -70\n-90 -70 0\n", {}, "set topology.threshold"),
        ("distance,a,b\na,0,12\nb,12,0\n", {}, "matrix of distance; set topology.below"),
        ("0 70 95\n70 0 82\n95 82 0\n", {}, "set topology.below"),
        (",a,b,c\na,0,1,0\nbb,1,0,1\nc,0,1,0\n", {}, "net:3: this matrix has a row for 'bb'"),
        ("gain 1 2 -60\n", {}, "TOSSIM link gains, in dB; set topology.threshold"),
        ("from,to,p,q\na,b,1,2\n", LOSS, "name one in topology.columns"),
        ("from,to,w\na,b,1\n", {"columns": {"weight": "w"}}, "needs `threshold` or `below`"),
        ("from,to,w\na,b,1O\nb,c,2\nc,d,3\n", LOSS, "net:2: column w: expected a"),
        (
            "id,t,x,y\na,AP,1,1\n",
            NEAR | {"where": {"t": "APs"}},
            "no row has t 'APs'; there are AP",
        ),
        ("3 2\n2 1\n1 0\n", {}, "set topology.header"),
        ("0 1 2 3\n1 2 3 4\n", {}, "not recognized"),
        ("cell,neighbors\n", {}, "a header and no rows"),
        ("src,dst\n", {}, "a header and no rows"),
        ("name,x,y\n", NEAR, "a header and no rows"),
        ("4 3\n1 2\n2 3\n1 4\n", {}, "set topology.header"),
        ("1 2 5\n2 1 3\n3 2 4\n4 3 5\n5 4 1\n", {}, "set topology.format to neighbors or edges"),
        ("from,to,lat,lon\na,b,1,1\n", {}, "set topology.format to sites or edges"),
        ("Name,Model\nhall,X1\nlab,X1\nroof,X2\n", {}, "looks like an inventory"),
        ("id,channel\n1,6\n2,1\n3,11\n", {}, "not recognized"),
        ("hall,6\nlab,1\nroof,11\n", {}, "not recognized"),
        ("time,a,b\n0,5,6\n1,6,5\n2,7,5\n3,7,5\n", {}, "a table of measurements"),
        ("These are my notes from the\nsurvey of the third floor.\n", {}, "not recognized"),
        ("[radio]\npower = 20\nchannel = 6\n", {}, "not recognized"),
        ("BSS 02:00:00:00:00:09(on wlp1s0)\n\tfreq: 5180\n", {}, "name the folder"),
        ("<html><p>Not found</p></html>", {}, "this XML is <html>"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 0,5\n", {}, "net:3: '1 2 0,5'"),
        ("%%MatrixMarket matrix array real general\n99999 99999\n1\n", {}, "over the limit"),
    ],
)
def test_what_fits_no_format_or_two_is_refused_with_the_way_out(text, keys, said):
    assert said in mistakes(around(text, **keys))


def test_a_name_is_found_in_either_unicode_form_and_keeps_its_own():
    scenario = around("from,to\ne\u0301,b\n")
    scenario["channels"] = {"means": write("means.csv", "b,2\né,1\n")}
    loaded = load_scenario(scenario | {"events": [{"at": 5, "leave": "é"}]})
    assert (loaded.graph.cells, loaded.laws.means.tolist()) == (("e\u0301", "b"), [[1], [2]])


def test_inspect_says_how_each_file_was_read():
    scenario = around(NAMED["links with several numbers"][0], **DBM)
    Path("s.yaml").write_text(json.dumps(scenario))
    said = "net as edges, with the columns from: from; to: to; weight: rssi"
    assert said in invoke("inspect", "s.yaml").stdout
    (file,) = json.loads(invoke("inspect", "s.yaml", "--json").stdout)["files"]
    assert (file["format"], file["columns"]["weight"]) == ("edges", "rssi")
