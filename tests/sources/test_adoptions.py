from datetime import UTC, datetime

import pandas as pd
import pytest
from helpers import workbook

import im_cli
from im_cli.sources.adoptions import read_log
from im_cli.sources.options import LogOptions
from im_cli.sources.tables.times import as_date

NAMES = im_cli.load_graph(pd.DataFrame({"source": ["ann", "bo"], "target": ["bo", "cy"]}))
NUMBERS = im_cli.load_graph(pd.DataFrame({"source": [1, 2], "target": [2, 3]}))


@pytest.fixture
def read(tmp_path):
    def run(content, graph=NAMES, **options):
        path = tmp_path / "log.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_log(graph, path, LogOptions.parse(options))

    return run


def rows_of(log):
    people = [log.people[at] for at in log.adopters]
    return list(zip(log.items.tolist(), people, log.times.tolist(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "item,node,time\nx,ann,1\nx,bo,2.5\ny,bo,3\n",
        "Purchased at;Customer ID;Product;Price\n3;bo;y;9,99\n2,5;bo;x;5,00\n1;ann;x;5,00\n",
        "Sales in May\n\nwho,what,when\nann,x,1\nbo,x,2.5\nbo,x,7\nbo,y,3\ncy,y,\ncy,x,NA\n",
        ",user,product_id,product_name,day\n0,ann,7,x,1\n1,bo,7,x,2.5\n2,bo,8,y,3\n",
        "email,referring user,title,post_code,item_price,purchased,birth_year\n"
        "ann,bo,x,10,5,1,1970\nbo,ann,x,20,5,2.5,1980\nbo,cy,y,20,9,3,1980\n",
        "item,node,time\nx,ann,1\nx,NULL,2\nx,bo,2.5\nNULL,cy,2\ny,bo,3\n",
        "cascade,infected,time\nx,ann,1\nx,bo,2.5\ny,bo,3\n",
        "x ann 1\nx bo 2.5\ny bo 3\n",
    ],
)
def test_the_columns_are_found(read, text):
    _, log = read(text)
    assert rows_of(log) == [(0, "ann", 1), (0, "bo", 2.5), (1, "bo", 3)]


def test_a_table_of_people_is_one_item(read):
    _, log = read("id,village,adoption year\n1,1,1961\n2.0,1,1963\n3,2,\n", NUMBERS)
    assert (rows_of(log), log.until) == ([(0, "1", 1961), (0, "2", 1963)], 1963)


def test_a_guessed_item_is_a_warning_and_can_be_overruled(read):
    text = "user,shop,day\nann,a,1\nbo,a,2\nbo,b,3\n"
    graph, log = read(text)
    assert log.item_count == 2 and "--item-column" in graph.warnings[-1]
    graph, log = read(text, item_column="none")
    assert rows_of(log) == [(0, "ann", 1), (0, "bo", 2)] and not graph.warnings


def test_adopters_whom_the_graph_lacks_join_it(read):
    graph, log = read("node,time\nann,1\nBo,2\ncy,3\ndi,\n")
    assert graph.labels.texts() == ["Bo", "ann", "bo", "cy"] and graph.edge_count == 2
    assert graph.labels.of(log.nodes_in(graph)) == ["ann", "Bo", "cy"]
    assert "look alike" in " ".join(graph.warnings)


@pytest.mark.parametrize(
    "first, second, expected",
    [
        ("2024-03-04", "2024-03-13", "2024-03-04"),
        ("2024-03-04T10:30:00+02:00", "2024-03-13 00:00:00Z", "2024-03-04 08:30"),
        ("2024/3/4 9:05 PM", "2024/3/13", "2024-03-04 21:05"),
        ("04/03/2024", "13/03/2024", "2024-03-04"),
        ("3/4/24 14:00", "3/13/24", "2024-03-04 14:00"),
        ("04.03.2024", "05.03.2024", "2024-03-04"),
        ("4 March 2024", "13-Mar-24", "2024-03-04"),
        ("March 4th, 2024", "Mar 13, 2024 1:00 pm", "2024-03-04"),
        ("Mon Mar 04 20:19:24 +0000 2024", "Wed, 13 Mar 2024 10:00:00 GMT", "2024-03-04 20:19:24"),
        ("Mon Mar 04 2024 10:00:00 GMT+0100", "2024-03-13", "2024-03-04 09:00"),
        ("20240304", "20240313", "2024-03-04"),
        ("20240304103000", "20240313000000", "2024-03-04 10:30"),
        ("4032024", "13032024", "2024-03-04"),
        ("202403", "202404", "2024-03-01"),
        ("2024-03", "04/2024", "2024-03-01"),
        ("March 2024", "April 2024", "2024-03-01"),
    ],
)
def test_dates_as_people_write_them(read, first, second, expected):
    _, log = read(f'node,date\nann,"{first}"\nbo,"{second}"\n')
    error = as_date(log.times[0], log.unit) - datetime.fromisoformat(expected).replace(tzinfo=UTC)
    assert log.unit and log.adopters[0] == 0 and abs(error.total_seconds()) < 0.001


def test_an_ambiguous_order_is_refused_until_it_is_set(read):
    text = "node,date\nann,01/01/2024\nbo,03/04/2024\n"
    with pytest.raises(im_cli.InputError, match=r"line 3.*3 April 2024 or 4 March.*--date-order"):
        read(text)
    spans = [read(text, date_order=order)[1].times for order in ("dmy", "mdy")]
    assert [last - first for first, last in spans] == [93, 63]


@pytest.mark.parametrize("until", ["2024-03-05", "5 March 2024", "05.03.2024"])
def test_until_takes_in_the_whole_of_its_day(read, until):
    text = "node,date\nann,2024-03-04 10:00\nbo,2024-03-05 23:00\ncy,2024-03-06 00:00\n"
    assert read(text, until=until)[1].people == ["ann", "bo"]


def test_months_are_of_one_length(read):
    _, log = read("node,month\nann,2024-01\nbo,2024-02\ncy,2024-03\n", until="2024-06-15")
    assert (log.unit, (log.until - log.times).tolist()) == ("months", [5, 4, 3])


def test_an_hour_in_a_column_of_its_own_belongs_to_the_date(read):
    _, log = read("node,date,time\nann,2024-03-04,18:00\nbo,2024-03-04,06:00\ncy,,\n")
    assert log.times[1] - log.times[0] == 0.5 and log.people[log.adopters[0]] == "bo"


@pytest.mark.parametrize(
    "text, doubt",
    [
        ("id,year\n1,1961\n2,9999\n3,1963\n4,1965\n5,9999\n", "If that means never"),
        ("id,year,adopted\n1,1961,yes\n2,1970,no\n3,1963,yes\n", "'adopted' was ignored"),
        ("id,year\n01,1961\n2,1970\n3,1963\n", "leading zeros"),
    ],
)
def test_doubts(read, text, doubt):
    assert doubt in " ".join(read(text, NUMBERS)[0].warnings)


def test_a_workbooks_own_dates_and_sheet(read):
    rows = [["person", "date"], ["ann", datetime(2024, 3, 4)], ["bo", datetime(2024, 4, 3)]]
    _, log = read(workbook(edges=[["source", "target"], ["ann", "bo"]], adoptions=rows))
    assert log.times[1] - log.times[0] == 30


@pytest.mark.parametrize(
    "text, options, cause",
    [
        ("", {}, "lists no adoptions"),
        ("node,time\n", {}, "lists no adoptions"),
        ("item,node,time\nx,ann,\nx,bo,\n", {}, "no times"),
        ("node,time\nx,1\ny,2\n", {}, "match no node"),
        ("node,time\nann,1\nbo,1\n", {}, "one time"),
        ("item,node,time\na,ann,1\nb,bo,2\n", {}, "each item have one time"),
        ("node,time\nann,1\nbo,5\n", {"until": 2}, "up to until have one time"),
        ("node,time\nann,1\nbo,5\n", {"until": "2024-01-01"}, "not a number"),
        ("node,time\nann,2024-01-01\nbo,2024-01-05\n", {"until": 7}, "not a date"),
        ("node,time\nann,1\nbo,soon\ncy,2\n", {}, "line 3: the time 'soon'"),
        ("node,time\nann,10:30\nbo,11:00\n", {}, "such as 2024-03-31"),
        ("node,time\nann,March 4\nbo,March 5\n", {}, "such as 2024-03-31"),
        ("node,time\nann,Mar-24\nbo,Apr-24\n", {}, "such as 2024-03-31"),
        ("node,time\nann,2024-02-30\nbo,2024-03-01\n", {}, "line 2: cannot read"),
        ("node,time\nann,13/01/2024\nbo,01/13/2024\n", {}, "no order of day and month"),
        ("node,time\nann,24/01/02\nbo,24/01/13\n", {}, "ambiguous"),
        ("node,time\nann,1\nbo,2\n", {"date_order": "dmy"}, "are numbers"),
        ("node,time\nann,1\nbo,1e999\n", {}, "too large"),
        ("node,order date,ship date\nann,1,2\nbo,3,4\n", {}, "--adoption-time-column"),
        ("node\nann\nbo\n", {}, "no column is left for the time"),
        ("node,time\nann,1\nbo,2\n", {"item_column": "tme"}, "Did you mean"),
        ("node,time\nann,1\nbo,2\n", {"item_column": 1, "node_column": 1}, "different columns"),
    ],
)
def test_what_cannot_be_read_is_refused_by_its_cause(read, text, options, cause):
    with pytest.raises(im_cli.InputError, match=cause):
        read(text, **options)


def test_three_columns_of_small_numbers_need_names(read):
    text = "1 1 1\n1 2 2\n2 3 3\n2 1 3\n"
    with pytest.raises(im_cli.InputError, match="--node-column"):
        read(text, NUMBERS)
    _, log = read(text, NUMBERS, item_column=1, node_column=2, adoption_time_column=3)
    assert len(log.times) == 4
