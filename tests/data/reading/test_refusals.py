"""Files that are ambiguous or damaged: the message names the place, the cause and the remedy."""

import gzip
import re
import warnings

import pytest

from lindley_pm import DataError, read_lifetimes
from tests.data.reading.files import PLAIN, as_file, assert_holds, read, read_with_doubt, refusal

# The title and the blank row make the file's line numbers differ from the rows' numbers.
TOP = "Pump test\n\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,event\n5,1\n,0", "column 'time': the time is empty. Fill it in"),
        ("time,event\n5,1\nNA,0", r"column 'time': the time is missing \('NA'\)"),
        ("time\n5\n#N/A\n7", "column 'time': the time is missing"),
        ('time\n5\n""\n7', "column 'time': the time is missing"),
        ("time,event\n5,1\n1O,0", "column 'time': '1O' is not a number.*--time"),
        ("time,event\n5,1\n#DIV/0!,0", "column 'time': '#DIV/0!' is not a number"),
        ("time,event\n5,1\n>9,1", "column 'time': the time has a . or a >.* event says failed"),
        ("time,event\n5,1\n<9+,0", "column 'time': the time has two marks"),
        ("time,event\n5,1\n2021-03-04,0", "column 'time': .* is a date"),
        ("time,event\n5,1\ninf,0", "column 'time': time is infinite"),
        ("time,event\n5,1\n9+,1", "column 'time': the time has a \\+.* event says failed"),
        ("time,event\n5,1\n9,", "column 'event': the event is empty"),
        ("time,event\n5,1\n9\n7,0", "column 'event': the event is empty"),
        ("time,event\n5,yes\n9,maybe", "column 'event': the event code 'maybe'.*--failed"),
        ("lower,upper\n1,2\n9,4", "column 'lower': lower 9 is above upper 4"),
        ("lower,upper\n1,2\nNA,NA", "column 'lower': lower and upper are both"),
        ("lower,upper\n1,2\n3,?", "column 'upper': the upper is missing"),
        ("lower,upper,event\n1,2,1\n3,4,0", "column 'event': the event contradicts the bounds"),
        ("time,entry\n5,1\n9,12", "column 'entry': entry 12 is after the time 9"),
        ("time,count\n5,1\n9,-2", "column 'count': count -2 is negative"),
        ("time,count\n5,1\n9,2.5", "column 'count': count 2.5 is fractional"),
        ("time;event\n5.5;1\n9,5;0", "column 'time': '9,5' needs a decimal comma.* '5.5' .line 4"),
        ("time,event\n5,1\n1,234,0", "the row has more cells than the header"),
        ('time,event\n5,1\n9,"0\n7,1\n8,0"', "a quote opens here"),
        ("time event\n5 1\n9\n7 0", "'9' has 1 cells? where other rows have 2"),
        ("id,time\nA,5\nTotal,5\nB,7\nC,9", "column 'id': 'Total' looks like a total"),
        ("id,time\nAda,5\nMax,7", "column 'id': 'Max' could be a unit or a summary"),
        ("id,time\nA,5\n#old,7\nB,9", "'#old,7' could be a comment or a row"),
        ("time,event\n5,1\ntime,event\n7,0", "column 'time': 'time' is not a number"),
    ],
)
def test_a_bad_row_is_named_by_its_line(text, message):
    assert re.match(f"line 5[,:] {message}", refusal(TOP + text))


@pytest.mark.parametrize(
    ("text", "message", "flags", "times", "events"),
    [
        (
            "time,status\n5,1\n9,2",
            "line 3, column 'status'.*--failed",
            {"failed": 1},
            [5, 9],
            [1, 0],
        ),
        ("time,status\n5,1\n9,2", "no agreed meaning", {"failed": "2"}, [5, 9], [0, 1]),
        ("time,cens\n5,1\n9,0", "line 2, column 'cens'.*--failed", {"failed": 0}, [5, 9], [0, 1]),
        ("0 = failed\ntime,event\n5,1\n9,0", "--failed", {"failed": 0}, [5, 9], [0, 1]),
        ("time alive\n5\t1\n9\t0", "--failed", {"failed": 0}, [5, 9], [0, 1]),
        ("Pump 1,5\nPump 2,7", "spaces or at its commas", {"decimal": ","}, [1.5, 2.7], 1),
        ('"time,event"\n"5,1"\n"9,0"', "single cell.*--time", {"time": 1}, [5.1, 9], 1),
        ("time,event\n5,0\n7,1\n9,2", "--failed", {"failed": "1,2"}, [5, 7, 9], [0, 1, 1]),
        ("time,event\n5,0\n7,1\n9,2", "--failed", {"failed": [1, 2]}, [5, 7, 9], [0, 1, 1]),
        ("time,status\n5,new\n9,old", "--event none", {"event": "none"}, [5, 9], 1),
        ("time,dead,failed\n5,1,0\n9,0,1", "--event", {"event": "dead"}, [5, 9], [1, 0]),
        ("hours,cycles\n5,70\n9,80", "'hours'.*'cycles'.*--time", {"time": "CYCLES"}, [70, 80], 1),
        ("time,time\n5,70\n9,80", "--time", {"time": 2}, [70, 80], 1),
        ("1.5 2.5\n3.5 4.5", "--time all", {"time": "all"}, [1.5, 2.5, 3.5, 4.5], 1),
        ("time\tevent\n1,250\t1\n3,125\t1", "--decimal", {"decimal": ","}, [1.25, 3.125], 1),
        ("time\tevent\n1,250\t1\n3,125\t1", "--decimal", {"decimal": "."}, [1250, 3125], 1),
        ("12,5\n30,7\n41,3", "line 1: .*--decimal", {"decimal": ","}, [12.5, 30.7, 41.3], 1),
        ("n,time\n1,5\n2,7\n3,9", "--count none", {"count": "none"}, [5, 7, 9], 1),
        ("start,stop\n1,5\n2,9", "--lower.*--entry", {"entry": 1, "time": 2}, [5, 9], 1),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(text, message, flags, times, events):
    assert re.search(message, refusal(text))
    assert_holds(read(text, **flags), times, events)


@pytest.mark.parametrize(
    ("text", "doubt", "times"),
    [
        ("time,stato\n5,guasto\n9,attivo\n7,guasto", "'stato' could hold events", [5, 9, 7]),
        ("time,pumps\n5,3\n9,14", "'pumps'.* could hold counts.*--count", [5, 9]),
        ("time,start\n5,0.5\n9,1.5", "'start'.* could hold entry times.*--entry", [5, 9]),
        ("time,event\n-,-\n5,1\n9,1", "line 2 under the header: it has only dashes", [5, 9]),
        ("time\n5\n\n9", "without a value, first after line 2", [5, 9]),
        ("time,event\n5,1\n# 7,0\n9,1", "line 3 looks like a row", [5, 9]),
        ("id,time\nA,5\nB,9\nTotal,14", "Skipped line 4 below the table: 'Total'", [5, 9]),
        ("time\n5\n9\n3\n17", "line 5.* is the sum of the times above", [5, 9, 3, 17]),
        ("time;event\n950;1\n1.200;1", "Read '1.200' as 1200.*--decimal", [950, 1200]),
        ("1.5 2.5 3.5\n4.5 5.5", "every number as a time", [1.5, 2.5, 3.5, 4.5, 5.5]),
    ],
)
def test_another_possible_reading_raises_a_warning(text, doubt, times):
    assert_holds(read_with_doubt(text, doubt), times, 1)


def test_codes_lumped_together_as_censored_raise_a_warning():
    data = read_with_doubt("time,event\n5,0\n7,1\n9,2", "'0' and '2' = censored", failed=1)
    assert_holds(data, [5, 7, 9], [0, 1, 0])


def test_a_warning_points_at_the_caller():
    with pytest.warns(UserWarning, match="could hold counts") as caught:
        read_lifetimes(as_file("time,pumps\n5,3\n9,14"))
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no data"),
        ("time,event\n", "no data"),
        ('sep="\n', "no data"),
        ("# nothing yet\n\n", "no data"),
        ("time,interval censored\n5,1\n9,0", "marks interval censoring.*--lower"),
        ("5,1\n7,0\ntime,event\n9,1", "line 1: there are data above the header"),
        ('[{"time": 5}]', "JSON, XML or HTML"),
        ("<html><td>5</td></html>", "JSON, XML or HTML"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-9], "damaged gzip"),
        (b"\xd0\xcf\x11\xe0" + bytes(20), r"old \.xls"),
        (b"time\n5\x00\x01\x02\n", "not text"),
    ],
)
def test_a_file_without_a_usable_table(content, message):
    assert re.search(message, refusal(content))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"time": "tme"}, "no column 'tme'.* Did you mean 'time'"),
        ({"time": 3}, "no column '3'.* position from 1"),
        ({"time": 1, "count": "time"}, "both name column 'time'"),
        ({"time": 1, "lower": 2}, "not both"),
        ({"lower": 1}, "needs both bounds.*--upper"),
        ({"failed": "F"}, "is .f., which is not in column .event."),
        ({"failed": 1, "event": "none"}, "needs a column of events"),
        ({"time": "all", "event": 2}, "no other columns"),
        ({"sheet": 1}, "is for workbooks"),
        ({"decimal": ";"}, "must be '.' or ','"),
        ({"decimal": ","}, "line 2, column 'time': '12.5' is not a number with decimal"),
        ({"encoding": "klingon"}, "no known encoding"),
    ],
)
def test_arguments_that_do_not_fit_the_file(flags, message):
    assert re.search(message, refusal(PLAIN, **flags))


def test_a_wrong_encoding_is_named_with_its_line():
    content = "time,part\n5,axle\n9,côté\n".encode("cp1252")
    assert refusal(content, encoding="utf-8").startswith("line 3: the file is not valid utf-8")


def test_a_path_that_cannot_be_opened(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(DataError, match="Cannot read"):
            read_lifetimes(path)


@pytest.mark.parametrize(
    "control", ["\x1b[2J", "\x1b]0;x\x07", "\x9b31m", "\u202e", "\x08", "\x85"]
)
@pytest.mark.parametrize(
    "template",
    [
        "time@,event@,other@\n5,1,3\n9,0,4\n",
        "time,event\n5,1\n9@9,0\n",
        "time,event\n5,1\n9,x@x\n",
        "hours @x,days @x\n5,1\n9,4\n",
        "time event\n5 1\n9 0 x@x\n7 1\n",
        "id,time\nA,5\n#x@x,7\nB,9\n",
        "time,event\n5,1\n9,0\n\nSource: x@x\n",
        "sep=@\ntime@event\n5@1\n",
    ],
)
def test_control_characters_are_escaped_in_messages_and_notes(template, control):
    with warnings.catch_warnings(action="ignore"):
        try:
            said = " ".join(read_lifetimes(as_file(template.replace("@", control))).notes)
        except DataError as error:
            said = str(error)
    assert said.isprintable()


def test_control_characters_are_escaped_in_a_files_name(tmp_path):
    path = tmp_path / "a\x1b[2J\n.csv"
    with pytest.raises(DataError, match=re.escape(r"a\x1b[2J\n.csv")):
        read_lifetimes(path)
    path.write_text(PLAIN)
    with path.open("rb") as file:
        assert read_lifetimes(path).name == read_lifetimes(file).name == r"a\x1b[2J\n.csv"
