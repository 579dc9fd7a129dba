"""Ordinary ways to save one table: each gives the same rows, with no flag and no warning."""

import codecs
import io

import numpy as np
import pytest

from lindley_pm import read_lifetimes
from tests.data.reading.files import (
    EVENTS,
    PLAIN,
    ROWS,
    SEMICOLONS,
    TIMES,
    assert_holds,
    read,
)

INF = np.inf
BODY = PLAIN.partition("\n")[2]
TABS = PLAIN.replace(",", "\t")


def table(header, row):
    """Write `row` for each unit, with its time {t}, its event {e} and its number {k}."""
    rows = (row.format(t=t, e=e, k=k) for k, (t, e) in enumerate(ROWS[1:], 1))
    return "\n".join([header, *rows]) + "\n"


def coded(name, failed, censored):
    cells = [failed if event else censored for event in EVENTS]
    return f"time,{name}\n" + "".join(f"{t},{c}\n" for t, c in zip(TIMES, cells, strict=True))


FORMS = {
    "commas": PLAIN,
    "semicolons": PLAIN.replace(",", ";"),
    "tabs": TABS,
    "spaces": PLAIN.replace(",", " "),
    "aligned": table("   time   event", "{t:>7}   {e:>5}"),
    "padded": PLAIN.replace(",", " , "),
    "quoted": table('"time","event"', '"{t}","{e}"'),
    "markdown": table("| time | event |\n|---|---|", "| {t} | {e} |"),
    "declared separator": "sep=;\n" + SEMICOLONS,
    "decimal commas": SEMICOLONS,
    "decimal commas and tabs": SEMICOLONS.replace(";", "\t"),
    "decimal commas and spaces": SEMICOLONS.replace(";", " "),
    "quoted decimal commas": 'time,event\n"12,5",1\n30,0\n"7,25",1\n"1450,75",1\n88,0\n',
    "decimal commas, spaces and words": "time status\n12,5 F\n30,0 S\n7,25 F\n1450,75 F\n88,0 S\n",
    "thousands comma": PLAIN.replace("1450.75", '"1,450.75"'),
    "thousands point": SEMICOLONS.replace("1450", "1.450"),
    "thousands space": SEMICOLONS.replace("1450", "1 450"),
    "thousands narrow space": SEMICOLONS.replace("1450", "1\u202f450"),
    "thousands apostrophe": TABS.replace("1450", "1'450"),
    "exponents": table("time,event", "{t:E},{e:e}"),
    "trailing separators": PLAIN.replace("\n", ",,\n"),
    "trailing separators below the header": table("time,event", "{t},{e},"),
    "leading separators": table(",time,event", ",{t},{e}"),
    "no last line end": PLAIN.rstrip(),
    "blank rows": "\n\n" + PLAIN.replace("\n", "\n\n"),
    "rows of separators": PLAIN.replace("\n", "\n,\n"),
    "title": "Pump test, March 2021\n\n" + PLAIN,
    "padded title": "Pump test 7;\n;\n" + SEMICOLONS,
    "details": "Site,Leeds\nUnits tested,5\n\n" + PLAIN,
    "comments": "# rig 2, 40 bar\n" + PLAIN.replace("30,0\n", "30,0\n# restarted\n"),
    "numpy.savetxt": table("# time event", "{t:.18e} {e:.18e}"),
    "remark below": PLAIN + "\nSource: the maintenance log\n",
    "no header": BODY,
    "no header and semicolons": SEMICOLONS.partition("\n")[2],
    "no header and spaces": BODY.replace(",", " "),
    "no header and a title": "Pump test\n" + BODY,
    "no header, a title and quotes": table("Pump test", '"{t}","{e}"'),
    "no header and words": "12,5 F\n30 S\n7,25 F\n1450,75 F\n88,0 S\n",
    "write.csv": table('"","time","event"', '"{k}",{t},{e}'),
    "write.csv2": table('"";"time";"event"', '"{k}";{t};{e}').replace(".", ","),
    "write.table": table('"time" "event"', '"{k}" {t} {e}'),
    "pandas index": table(",time,event", "{k},{t},{e}"),
    "events first": table("event,time", "{e},{t}"),
    "other columns": table("id,time,event,remark", 'P{k},{t},{e},"worn, ""badly""\nreplaced"'),
    "row of units": table("time,event\n(h),(0/1)", "{t},{e}"),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"], ids=["LF", "CRLF", "CR"])
def test_forms(form, line_end):
    assert_holds(read(FORMS[form].replace("\n", line_end)))


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (b"", "windows-1252"),
    ],
)
def test_encodings(mark, encoding):
    data = read(mark + ("Durée (µs),Événement\n" + BODY).encode(encoding))
    assert_holds(data)
    assert "Read times from column 'Durée (µs)'." in data.notes


def test_a_named_encoding():
    content = ("время,отказ\n" + BODY).encode("cp1251")
    assert_holds(read(content, encoding="cp1251", time="время", event="отказ"))


@pytest.mark.parametrize(
    "header",
    [
        "TIME,EVENT",
        " Time , Event ",
        "Time (h),Status",
        "time [days],failed",
        "hours,failure",
        "Duration,Observed",
        "time_to_failure,is_failed",
        "SurvivalTime,dead",
        "futime,fustat",
        "t,delta",
        "time,Event (1=failed)",
        "Tempo,Óbito",
    ],
)
def test_headers(header):
    assert_holds(read(f"{header}\n{BODY}"))


@pytest.mark.parametrize("case", [str.lower, str.upper, str.title])
@pytest.mark.parametrize(
    "coding",
    [
        "event 1.0 0.0",
        "event true false",
        "event t f",
        "failed yes no",
        "failed y n",
        "status f s",
        "status failed survived",
        "status dead alive",
        "status failure suspension",
        "censored 0 1",
        "censored false true",
        "censored no yes",
        "censored failed censored",
        "alive 0 1",
        "whatever failed survived",
    ],
)
def test_event_codes(coding, case):
    assert_holds(read(coded(*map(case, coding.split()))))


def test_a_legend_in_the_header_outweighs_the_name():
    assert_holds(read(coded("status (1=censored)", 0, 1)))


@pytest.mark.parametrize(
    "text",
    [
        "12.3, 15+, 20.1, 31",
        "12.3,15+,20.1,31\n",
        "12.3 15+ 20.1 31",
        "12,3; 15+; 20,1; 31",
        "[12.3, 15+, 20.1, 31]",
        "x = [\n12.3, 15+, 20.1, 31\n]\n",
        "x <- c(12.3, 15+, 20.1, 31)",
        "Failure times\n12.3, 15+, 20.1,\n31\n",
        "12.3\n15+\n20.1\n31\n",
        "weeks\n12,3\n15+\n20,1\n31\n",
    ],
)
def test_pasted_lists(text):
    assert_holds(read(text), [12.3, 15, 20.1, 31], [1, 0, 1, 1])


@pytest.mark.parametrize(
    "text",
    [
        "time,\n3.5,\n20,\n9,\n",
        "time;;\n3,5;;\n20;;\n9;;\n",
        '"3,5",\n"20"\n"9"\n',
        '"x"\n"4" 3.5\n"7" 20\n"8" 9\n',
        "unit,x\nPump 1,3.5\nPump 2,20\nPump 3,9\n",
    ],
)
def test_times_without_events(text):
    assert_holds(read(text), [3.5, 20, 9], 1)


def test_a_count_before_a_time_is_not_a_thousand():
    assert_holds(read("count hours\n17 829\n36 913\n"), [829, 913], 1, count=[17, 36])


def test_a_row_with_a_word_for_events_is_not_a_header():
    data = read("outcome hours count\nalive 0,6 64\ndead 1,2 496\n")
    assert_holds(data, [0.6, 1.2], [0, 1], count=[64, 496])


def test_whole_times_in_quotes_are_not_row_names():
    assert_holds(read('Pump test\n"41","1"\n"187","0"\n"246","1"\n'), [41, 187, 246], [1, 0, 1])


@pytest.mark.parametrize("none", ["", "NA", "Inf"])
def test_intervals_with_entry_and_counts(none):
    data = read(f"Left,Right,Entry,Freq\n0,5,0,3\n5,{none},2,40\n7,7,1,1\n,9,-inf,2\n")
    assert data.to_frame().to_dict("list") == {
        "lower": [0, 5, 7, -INF],
        "upper": [5, INF, 7, 9],
        "entry": [0, 2, 1, -INF],
        "count": [3, 40, 1, 2],
    }


def test_start_and_stop_with_events_are_entry_and_time():
    data = read("start,stop,event\n1,5,1\n2,9,0\n")
    assert_holds(data, [5, 9], [1, 0])
    assert data.entry.tolist() == [1, 2]


def test_a_path_standard_input_and_a_text_stream(tmp_path, monkeypatch):
    path = tmp_path / "pumps.csv"
    path.write_text(PLAIN, encoding="utf-16")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(path.read_bytes())))
    sources = [path, str(path), "-", io.StringIO(PLAIN)]
    for source, name in zip(sources, [path.name, path.name, "standard input", None], strict=True):
        data = read_lifetimes(source)
        assert_holds(data)
        assert data.name == name


def test_the_notes_say_what_was_read():
    data = read("Pump test\n\nid;Hours;Censored;Count\nA;1,5;no;2\n\nB;4;yes;3\n")
    assert data.notes == (
        "Skipped line 1 above the table.",
        "Read times from column 'Hours' and counts from column 'Count'.",
        "Ignored column 1 ('id').",
        "Read ',' as the decimal mark.",
        "Events are in column 'Censored': 'no' = failed; 'yes' = censored.",
    )
    assert [data.where(0), data.where(1)] == ["line 4", "line 6"]


def test_a_clinical_table_with_semicolons_and_covariates():
    text = "survivaltime;dead;age;sex;hist;id\n0,41;1;58;0;1;1\n2,90;0;33;1;3;2\n17,05;1;71;1;2;3\n"
    data = read(text)
    assert_holds(data, [0.41, 2.9, 17.05], [1, 0, 1])


def test_a_report_with_prose_and_a_header_on_two_lines():
    text = (
        "LIFE OF BRAKE VALVES\nNUMBER OF OBSERVATIONS = 4\n"
        "   TAG = FAILURE INDEX (1 = DID     FAIL BY 9000 MILES (2 CASES)\n"
        "                        2 = DID NOT FAIL BY 9000 MILES (2 CASES))\n"
        "   SKIP 10\n \n \nMILES TO        TAG\nFAILURE\n-------------------\n"
        "4100             1\n7350             1\n9000             2\n9000             2\n"
    )
    assert_holds(read(text, failed=1), [4100, 7350, 9000, 9000], [1, 1, 0, 0])


def test_a_fleet_with_outcomes_in_words_and_counts():
    text = "Days,Censoring Indicator,Count\n40,Survived,12\n95,Failed,1\n95,Survived,7\n"
    assert_holds(read(text), [40, 95, 95], [0, 1, 0], count=[12, 1, 7])
