import logging
from datetime import datetime

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import workbook

import im_cli

DAYS = [datetime(2024, 3, 13, 9), datetime(2024, 3, 14, 8, 30), datetime(2024, 3, 14, 9)]
ROWS = list(zip(["ann", "bo", "ann"], ["bo", "cy", "bo"], DAYS, strict=True))
APART = [(a, b, time.replace(hour=0, minute=0), time.time()) for a, b, time in ROWS]
FRAME = pd.DataFrame(ROWS, columns=["from", "to", "sent_at"])


@pytest.fixture
def read(tmp_path):
    def load(content, name="log.csv", timed=True, **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return im_cli.load_graph(tmp_path / name, timed=timed, **options)

    return load


def listed(graph):
    found, names = graph.contacts, graph.labels.of
    ends = names(graph.arc_sources()[found.arcs]), names(graph.indices[found.arcs])
    return list(zip(*ends, found.times[found.steps - 1].tolist(), strict=True))


def test_every_kind_of_table_and_any_order_of_rows_give_one_fingerprint(read):
    def text(form, header="from,to,time", rows=ROWS):
        return "\n".join([header, *(f"{a},{b},{time:{form}}" for a, b, time in rows)])

    network = nx.MultiDiGraph([(a, b, {"time": time}) for a, b, time in ROWS])
    graphs = [
        read(text("%Y-%m-%d %H:%M")),
        read(text("%Y-%m-%dT%H:%M:%SZ", rows=ROWS[::-1])),
        read(text("%d/%m/%Y %H:%M")),
        read(text("%m/%d/%y,%I:%M %p", "from,to,date,time")),
        read(text("%Y%m%d%H%M")),
        read(text("%d.%m.%Y %H.%M")),
        read(text("%Y%m%d,%H:%M:%SZ,03:30", "from,to,date,time,duration")),
        read(text("%Y-%m-%d,%H:%M,23:00", "from,to,day,start,end"), time_column="start"),
        read(text("%Y-%m-%d %H:%M,1970-01-05,612335678", "from,to,time,date_of_birth,account")),
        read(workbook(log=[["from", "to", "date", "time"], *APART]), "apart.xlsx"),
        im_cli.load_graph(pd.DataFrame(APART, columns=["from", "to", "day", "time"]), timed=True),
        read(workbook(log=[list(FRAME), *ROWS]), "log.xlsx"),
        im_cli.load_graph(FRAME, timed=True),
        im_cli.load_graph(FRAME.assign(sent_at=FRAME.sent_at.dt.tz_localize("UTC")), timed=True),
        im_cli.load_graph(FRAME.set_index("sent_at"), time_column="sent_at"),
        im_cli.load_graph(network, timed=True),
    ]
    assert len({graph.fingerprint for graph in graphs}) == 1
    assert listed(graphs[0])[1] == ("bo", "cy", 1_710_405_000)
    assert not any(graph.warnings for graph in graphs)


def test_times_are_part_of_the_fingerprint_and_the_cache_only_where_they_are_used(read):
    one, other = (f"from,to,time\na,b,1\nb,c,{time}\n" for time in (2, 3))
    for _ in ("parsed", "cached"):
        flat = {read(text, timed=False).fingerprint for text in (one, other, "from,to\na,b\nb,c")}
        timed = {read(text).fingerprint for text in (one, other, one + "a,b,1\n")}
        assert (len(flat), len(timed), flat & timed) == (1, 3, set())
        assert listed(read(one)) == [("a", "b", 1), ("b", "c", 2)]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("1291597340\t11\t12\tMED\tADM\n1291597360\t12\t13\tADM\tMED\n", {}, None),
        ("% asym\n11 12 1 1291597340\n12 13 1 1291597360\n", {}, None),
        ("u,v,n,timestamp\n11,12,5,1291597340\n12,13,2,1291597360\n", {}, None),
        ("5 11 12\n7 12 13\n", {"time_column": 1}, [("11", "12", 5), ("12", "13", 7)]),
        ("from;to;t\na;b;1,5\nb;c;-2\n", {"reverse": True}, [("c", "b", -2), ("b", "a", 1.5)]),
        ("from,to,t\na,b,1\nc,c,0\n", {"directed": False}, [("a", "b", 1), ("b", "a", 1)]),
        ("from,to,t,kind\na,b,1,x\nb,c,,y\n", {"where": "kind=x"}, [("a", "b", 1)]),
        ("from,to,cc,t\na,b,c,4\n", {"target_column": "to,cc"}, [("a", "b", 4), ("a", "c", 4)]),
    ],
)
def test_the_time_is_found_among_other_columns_and_follows_its_row(text, options, expected, read):
    expected = expected or [("11", "12", 1291597340), ("12", "13", 1291597360)]
    assert listed(read(text, **options)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,time\na,b,1\nb,c,\n", "line 3: .*no time"),
        ("from,to,time\n1,2,1\n2,3,2\n3,4,NA\n", "line 4: .*no time"),
        ("from,to,time\na,b,1\nb,c,2\nc,d,soon\n", "line 4: .*'soon'"),
        ("from,to,time\na,b,2024-03-01\nb,c,2024-13-45\n", "line 3: .*2024-13-45"),
        ("from,to,time\n1,2,1\n2,3,1e999\n", "line 3: "),
        ("from,to,date,time\na,b,2024-03-01,09:00\nb,c,2024-03-01,\n", "line 3: .*no time"),
        ("from,to,time\na,b,03/04/2024\n", "ambiguous.*--date-order"),
        ("from,to,weight\na,b,0.5\n", "no column seems to hold one.*--time-column"),
        ("from,to,start_time,end_time\na,b,1,2\n", "'start_time', 'end_time'.*--time-column"),
        ("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]", "have no 'time'"),
        ("from,to,time\na,b,2024-03-02\nb,c,9999-12-31 23:00-05:00\n", "line 3: .*no real time"),
        ("from,to,day,hour\na,b,1,10\n", "'day', 'hour'.*parts of one time"),
        ("from,to,time\na,b,10:00\n", "holds hours, and no one column their dates"),
    ],
)
def test_what_is_no_time_is_refused_with_its_row(text, message, read):
    with pytest.raises(im_cli.InputError, match=message):
        read(text)


@pytest.mark.parametrize("times", [np.arange(500.0), pd.date_range("2024-01-01", periods=500)])
def test_a_gap_in_a_long_frame_is_refused_with_its_row(times):
    frame = pd.DataFrame({"from": range(500), "to": range(1, 501), "time": times})
    frame.loc[420, "time"] = None
    with pytest.raises(im_cli.InputError, match=r"row 420: .*no time"):
        im_cli.load_graph(frame, timed=True)


def test_an_edge_without_its_attribute_is_refused():
    network = nx.MultiDiGraph([("a", "b", {"created_at": 1}), ("b", "c", {})])
    with pytest.raises(im_cli.InputError, match="edge 2: it has no time"):
        im_cli.load_graph(network, timed=True)


def test_each_contact_keeps_its_own_weight(read):
    text = "from,to,time,seconds\na,b,2,40\na,b,1,10\nc,b,3,50\n"
    for how, weights in {"max": [0.2, 0.8, 1], "incoming": [0.1, 0.4, 0.5]}.items():
        graph = read(text, weighted=True, normalize=how)
        assert graph.contacts.weights == pytest.approx(weights) and not graph.warnings
    with pytest.raises(im_cli.InputError, match="each contact counts on its own"):
        read(text, weighted=True, repeats="sum")


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("from,to,time\na,b,1\nb,a,1\nb,c,2\nc,b,2\n", "two chances"),
        ("from,to,time\na,b,1\nb,a,2\n", None),
        ("from,to,time\na,b,3/31/24 9:00\nb,c,3/31/24 10:00\n", None),
        ("from,to,time\na,b,1\nb,c,1\n", "one time"),
        ("from,to,score2\na,b,7\nb,c,3\n", "which is a guess"),
        ("from,to,account\na,b,612335678\nb,c,612335679\n", "which is a guess"),
        ("from,to,time\na,b,1700000000\nb,c,0\n", "0 on line 3 is far from the others"),
        ("from,to,time\na,b,2024-03-05 10:00 EST\nb,c,2024-03-05 12:00 UTC\n", "their zone"),
        ("from,to,time\na,b,2024-03-05 10:00\nb,c,2024-03-05 12:00+05:00\n", "their zone"),
    ],
)
def test_doubts_are_warnings(text, doubt, read):
    assert [doubt in each for each in read(text, directed=False).warnings] == [True] * bool(doubt)


@pytest.mark.parametrize(
    ("column", "pairs", "hints"),
    [("time", 5, True), ("time", 40, False), ("size", 5, False), ("travel_time", 5, False)],
)
def test_a_log_that_is_read_flat_names_the_model(column, pairs, hints, read, caplog):
    rows = (f"a{row % pairs},b{row % pairs},{row}" for row in range(40))
    with caplog.at_level(logging.INFO, "im_cli"):
        graph = read("\n".join([f"from,to,{column}", *rows]), timed=False)
    assert ("--model contacts" in caplog.text) == hints and not graph.warnings


def test_the_flags_and_keywords_reach_the_reader(im, tmp_path):
    (tmp_path / "log.csv").write_text("from,to,x,y\na,b,03/04/24,1\nb,c,04/03/24,1\n")
    asked = "evaluate", "log.csv", "--seeds", "a", "--time-column", "x"
    for order, spread in {"mdy": "3.00", "dmy": "2.00"}.items():
        for model in ["--model", "contacts", "-p", 1], ["--scenarios", "contacts:1,wc"]:
            assert f"Spread: {spread}" in im(*asked, *model, "--date-order", order).stdout
    assert "times are not used" in im(*asked).stderr
    reading = {"time_column": "x", "date_order": "dmy", "directed": False}
    found = im_cli.estimate_spread(tmp_path / "log.csv", ["c"], model="contacts", p=1, **reading)
    assert found.spread == 3
    for flat in "karate", im_cli.load_graph("karate"):
        with pytest.raises(im_cli.InputError, match="has none"):
            im_cli.solve(flat, 1, model="contacts")


def test_people_without_contacts_may_join_from_a_node_table():
    frame = pd.DataFrame({"from": [10, 9, 2], "to": [9, 2, 1], "time": [1, 2, 1]})
    table = pd.DataFrame({"id": [10, 9, 2, 1, "guest"]})
    found = im_cli.estimate_spread(frame, [10, "guest"], model="contacts", p=1, node_table=table)
    times = found.tables().nodes.set_index("node").time.dropna().to_dict()
    assert times == {10: 1, 9: 1, 2: 2, "guest": 1}
