"""Each layout is read as it is meant, or refused with an argument that leads there."""

import re
import warnings
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from lindley_pm import load_dataset, read_lifetimes
from lindley_pm.data import warn_if_pooled
from tests.data.reading.files import read, read_with_doubt, refusal, workbook
from tests.data.reading.layouts import END, LAYOUTS, expected, found, text_of


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_is_read_without_a_warning(name):
    table, answer, *flags = LAYOUTS[name]
    assert found(read(text_of(table), **dict(*flags))) == expected(answer)


@pytest.mark.parametrize(
    ("table", "flags", "answer"),
    [
        ("time,broke / 5,1 / 9,0", {"event": "broke"}, "5, 9+"),
        ("time,coated / 5,1 / 9,0", {"event": "none"}, "5, 9"),
        ("time,mark / 5,* / 9,", {"event": "mark", "failed": "blank"}, "5+, 9"),
        ("time,failed / 5,x / 9,", {"failed": "x"}, "5, 9+"),
        ("time,remark / 5, / 9,still running", {"failed": "blank"}, "5, 9+"),
        ("time,remark / 5,seal / 7,shaft / 9,end of test", {"failed": "seal,shaft"}, "5, 7, 9+"),
        ("time,Failure Mode / 5,Wear / 7,Surge / 9,", {"failed": "wear,surge"}, "5, 7, 9+"),
        ("time,Failure Mode / 5,Wear / 7,Surge / 9,None", {"failed": "wear,surge"}, "5, 7, 9+"),
        ("time,cause / 5,1 / 7,2 / 9,0", {"event": "cause", "failed": [1, 2]}, "5, 7, 9+"),
        ("time,Mode / 5,Wear / 7,Removed / 9,Censored", {"failed": "wear,removed"}, "5, 7, 9+"),
        ("time,reason / 5,Failure / 9,Upgrade", {"failed": "failure"}, "5, 9+"),
        ("time,check / 5,fail / 9,pass", {"failed": "fail"}, "5, 9+"),
        ("time,Condition / 5,Failed / 9,Good", {"failed": "failed"}, "5, 9+"),
        ("time,machine down / 5,1 / 9,0", {"event": 2}, "5, 9+"),
        ("Days,Control / 5,1 / 9,0", {"event": 2}, "5, 9+"),
        ("Load,Peak load / 50,7 / 90,8", {"time": 2}, "7, 8"),
        ("run hours,repair hours / 50,7 / 90,8 / 30,", {"time": 1}, "50, 90, 30"),
        ("time,Failed,Suspended,Count / 5,1,0,3 / 7,0,1,9", {"event": 2}, "5 x3, 7+ x9"),
        ("months,status / 5,Left / 9,Stayed", {"failed": "left"}, "5, 9+"),
        ("time,type / 5,Left / 9,Right", {"event": "type"}, "5-, 9+"),
        ("time,censrec / 5,1 / 9,0", {"failed": 1}, "5, 9+"),
        ("hours,removed / 5,2020-01-01 / 9,", {"event": "removed"}, "5, 9+"),
        ("hours,status,units / 5,F,1 / 7,F,1 / 9,S,40", {"count": 3}, "5, 7, 9+ x40"),
        ("hours,failures / 5,3 / 9,2", {"failures": "failures"}, "5 x3, 9 x2"),
        ("hours,n,failed / 5,9,3 / 9,12,2", {"inspected": "n"}, "5- x3, 5+ x6, 9- x2, 9+ x10"),
        ("hours,n,failed / 5,9,3 / 7,6,1 / 9,5,2", {"survivors": "n"}, "5 x3, 7, 9 x2, 9+ x3"),
        ("day,dead,censored / 5,1,0 / 7,0,0 / 9,1,1", {"failures": 2, "survivors": 3}, "5, 9, 9+"),
        ("time,event,censored / 5,2,0 / 9,0,1", {"event": 3}, "5, 9+"),
        (
            "days,tested,failed / 5,9,3 / 7,6,1 / 9,5,2",
            {"inspected": "tested"},
            "5- x3, 5+ x6, 7-, 7+ x5, 9- x2, 9+ x3",
        ),
        ("alpha,beta / 5,6 / 9,8 / 7,", {"time": "alpha,beta"}, "5, 9, 7, 6, 8"),
        ("t1,t2 / 1,2 / 3,5 / 9,", {"lower": 1, "upper": 2}, "1 2, 3 5, 9+"),
        ("time1,status1,time2,status2 / 5,1,6,0 / 9,0,8,1", {"time": [1, 3]}, "5, 9+, 6+, 8"),
        ("OS.time,OS,PFS.time,PFS / 5,0,5,1 / 9,1,9,0", {"time": "PFS.time"}, "5, 9+"),
        ("L,U,T / 1,5,3 / 2,9,4", {"lower": "L", "upper": "U"}, "1 5, 2 9"),
        ("start,end,event / 1990,2001,1 / 2005,2020,0", {"start": 1, "end": 2}, "11, 15+"),
        ("start,end / 1990,2001 / 2005,", {"start": 1, "end": 2}, None),
        ("start,end,event / 8:00:00,9:30:00,1", {"start": 1, "end": 2}, "1.5"),
        ("start,end / 2021-12-01,", END, "30+"),
        ("start,end / 01/02/2021,03/02/2021", {"dayfirst": True}, "2"),
        ("start,end / 01/02/2021,03/02/2021", {"dayfirst": False}, "59"),
        ("id,on,off,cost / 7,2021-01-01,2021-01-31,250", {"start": "on", "end": "off"}, "30"),
        ("made,built,sold,failed / x,2020-01-01,2021-01-01,2021-01-31", {"start": "sold"}, "30"),
        (
            "start,end,reason / 2021-01-01,2021-01-31,worn / 2021-01-01,2021-01-11,preventive",
            {"event": "reason", "failed": "worn"},
            "30, 10+",
        ),
        (
            "start,end,crew hours / 2021-01-01,2021-01-31,2 / 2021-01-01,2021-01-11,9"
            " / 2021-01-01,2021-01-21,4",
            {"start": 1, "end": 2},
            "30, 10, 20",
        ),
        ("time,event,censored / 5,1,0 / 9,2,1 / 7,3,0", {"event": 3}, "5, 9+, 7"),
        ("time,failed / 5,1 / 9,", {"failed": 1}, "5, 9+"),
        ("time,Censor / 5,A / 9,C", {"failed": "A"}, "5, 9+"),
        ("time,Pass/Fail / 5,0 / 9,1", {"failed": 0}, "5, 9+"),
        ("time,Failure Mode / 5,Wear / 7,Surge / 9,*", {"failed": "wear,surge"}, "5, 7, 9+"),
        ("time,Work Type / 5,CM / 9,PM", {"event": 2, "failed": "CM"}, "5, 9+"),
        ("time,Zustand / 5,defekt / 9,in Betrieb", {"event": 2, "failed": "defekt"}, "5, 9+"),
        ("time,HIV status,progressed / 5,0,1 / 9,1,0", {"event": 3}, "5, 9+"),
        ("time,heart failure,relapse / 5,0,1 / 9,1,0 / 7,0,0", {"event": 3}, "5, 9+, 7+"),
        ("Time to relapse,Relapsed,Death / 5,1,0 / 9,0,1 / 7,1,1", {"event": 2}, "5, 9+, 7"),
        ("age_years,OS,status / 61,5,1 / 48,9,0", {"time": "OS"}, "5, 9+"),
        ("rectime,recyrs,cens / 1095,3,1 / 365,1,0", {"time": "recyrs", "failed": 1}, "3, 1+"),
        ("Stress,N / 300,5000 / 250,90000", {"time": "N"}, "5000, 90000"),
        ("Conc,Censored / 0.5,TRUE / 2,FALSE", {"left_censored": True}, "0.5-, 2"),
        ("Conc,Censored / 9,TRUE / 2,FALSE", {"left_censored": "none"}, "9+, 2"),
        ("Zn,Qualifier / 0.5,U / 2,", {"left_censored": "U", "failed": "blank"}, "0.5-, 2"),
        ("Age at inspection,Failed / 5,1 / 9,0", {"left_censored": 1}, "5-, 9+"),
        ("time,status / 5,1 / 9,0 / 7,2", {"failed": 1, "left_censored": 2}, "5, 9+, 7-"),
        (
            "hours,status,fans,volts / 5,F,1,3 / 6,F,2,3 / 7,F,1,4 / 9,S,40,4",
            {"count": 3},
            "5, 6 x2, 7, 9+ x40",
        ),
        (
            "years,shots,duds / 4,9,0 / 10,12,4 / 14,5,5",
            {"failures": 3, "inspected": 2},
            "4+ x9, 10- x4, 10+ x8, 14- x5",
        ),
        (
            "hours,number of failures,number pulled / 5,3,0 / 9,2,7",
            {"survivors": 3},
            "5 x3, 9 x2, 9+ x7",
        ),
        (
            "hours,tag / 5,a / 6,b / 7,c / 90,z / 90,z / 90,z",
            {"event": 2, "failed": "a,b,c"},
            "5, 6, 7, 90+ x3",
        ),
        (
            "born,date of scan,died / 1950-01-01,2021-01-01,2021-01-31"
            " / 1960-01-01,2021-02-01,2021-02-11",
            {"start": 2},
            "30, 10",
        ),
        (
            "installed,failed,days / 2021-01-01,2021-01-31,30 / 2021-12-01,,",
            {"start": 1, "end": 2, **END},
            "30, 30+",
        ),
        (
            "start,end / 2021-01-01,2021-01-02 / 2021-01-01,2021-01-03 / 2021-01-01,2021-01-04"
            + " / 2021-12-01,2021-12-31" * 3,
            END,
            "1, 2, 3, 30+ x3",
        ),
        ("start,end,failed / 44000,44030,1 / 44100,44110,0", {"start": 1, "end": 2}, "30, 10+"),
        ("date,time,load / 2021-01-01,08:30:00,5", {"time": "load"}, "5"),
        (
            "a,b,raw,value,censored / 2009-01-06,2009-01-13,<0.5,0.5,TRUE"
            " / 2009-01-13,2009-01-20,2.25,2.25,FALSE",
            {"time": "value"},
            "0.5-, 2.25",
        ),
    ],
)
def test_an_unclear_table_names_the_arguments_that_settle_it(table, flags, answer):
    message = refusal(text_of(table))
    assert all(f"{name}=" in message for name in flags), message
    if answer is None:
        assert "--as-of" in refusal(text_of(table), **flags)
    else:
        assert found(read(text_of(table), **flags)) == expected(answer)


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("one-shot inspections", {"count": "failed"}),
        ("one-shot inspections", {"failures": "failed"}),
        ("one-shot inspections", {"time": "hours"}),
        ("a life table", {"count": "failures"}),
        ("a life table with a risk set", {"failures": 3, "survivors": 4}),
        ("the number left alive", {"failures": 2, "survivors": 3}),
        ("kinds with equal bounds", {"lower": 1, "upper": 2, "failed": "Left,Interval,Failed"}),
        ("Weibull++", {"time": "State End Time"}),
        ("Weibull++", {"lower": "Last Inspected", "upper": "State End Time"}),
        ("Prism", {"time": "Days"}),
    ],
)
def test_naming_some_columns_loses_nothing_of_the_others(name, flags):
    table, answer = LAYOUTS[name]
    assert found(read(text_of(table), **flags)) == expected(answer)


@pytest.mark.parametrize(
    ("table", "doubt", "answer"),
    [
        ("W,T,event / 4.5,7,1 / 0.5,9,0", "'W'.* was read as the entry", "7 @4.5, 9+ @0.5"),
        ("L,U,T / 12,13,5 / 19,inf,13", "'T'.* was read as the entry", "12 13 @5, 19+ @13"),
        ("death,ageentry,age,time / 1,60,71,11 / 0,55,80,25", "'ageentry' plus", "71 @60, 80+ @55"),
        ("death,ageentry,time / 1,60,11 / 0,55,25", "'ageentry'.* could hold entry", "11, 25+"),
        (
            "time,event,entry age" + " / 400,1,50 / 900,0,70" * 5,
            "'entry age'.* could hold entry",
            "400 x5, 900+ x5",
        ),
        ("time,event,seen / 7,1,4.5 / 9,0,0", "'seen'.* could hold entry times", "7, 9+"),
    ],
)
def test_a_possible_entry_is_named_in_a_warning(table, doubt, answer):
    assert found(read_with_doubt(text_of(table), doubt)) == expected(answer)


@pytest.mark.parametrize(
    ("table", "doubt"),
    [
        ("hours / 15 / 36 / 70 / 100 / 100 / 100", "3 rows share the largest time"),
        ("Lot A,Lot B / 5,6 / NA,8 / 7,9", "without a value, first on line 3, column 'Lot A'"),
        ("readout time,failures,suspensions / 5,2,0 / 9,1,7", "only found then"),
        ("id,days,dead" + "".join(f" / {k},1,0 / {k},5,0 / {k},9,1" for k in "abcd"), "visits"),
    ],
)
def test_a_table_that_no_argument_would_mend_is_read_with_a_warning(table, doubt):
    read_with_doubt(text_of(table), doubt)


@pytest.mark.parametrize("column", ["age", "ID", "inst", "ecog", "rx", "Weight", "meal.cal"])
def test_an_ordinary_covariate_raises_no_warning(column):
    rng = np.random.default_rng(1)
    low, high = {"ecog": (0, 4), "rx": (1, 3), "inst": (1, 30), "meal.cal": (400, 2000)}.get(
        column, (40, 90)
    )
    rows = zip(
        rng.integers(5, 900, 40), rng.integers(0, 2, 40), rng.integers(low, high, 40), strict=True
    )
    assert read(f"time,status,{column}\n" + "".join(f"{t},{e},{x}\n" for t, e, x in rows)).n == 40


def test_one_suspension_deep_in_a_long_file_is_found():
    rows = ["hours,Failure Mode", *(f"{k}.5,Wear" for k in range(1, 5000))]
    rows[1234] = "7,Suspended"
    assert read("\n".join(rows)).n_events == 4998


@pytest.mark.parametrize(
    ("table", "flags", "message"),
    [
        ("hours,inspected,failed / 4,9,2 / 5,3,4", {}, "'failed': 4 failed, but only 3 were"),
        ("hours,failures,suspensions / 4,9,2 / 5,3,-1", {}, "'suspensions': count -1 is negative"),
        ("time,at risk,deaths / 2,20,2 / 5,7,8", {}, "'at risk': the units at risk"),
        ("time,cens / 4,Left / 5,Interval", {}, "'cens': an interval needs two bounds"),
        ("lower,upper,cens / 0,4,Left / 2,5,Left", {}, "'cens': the event contradicts"),
        ("lower,upper,cens / 0,4,Left / 2,5,Exact", {}, "'cens': the event contradicts"),
        ("lower,upper,cens / 0,4,Left / 2,,Interval", {}, "'cens': the event contradicts"),
        ("time,censored / <4,1 / 5,1", {}, "'censored': .* its side is not clear"),
        ("time,entry,truncation type / 4,1,left / 5,2,right", {}, "'truncation type': 'right'"),
        ("Last Inspected,State,State End Time / 1,F,2 / ,F,5", {}, "'Last Inspected': a failure"),
        ("time,cens / 4,Left / 5,Rihgt / 6,Exact", {}, "'cens': the event code 'Rihgt'"),
        ("Group A,Group B / 4,5 / 6,x", {}, "'Group B': 'x' is not a number"),
        ("start,end / 2021-01-01,2021-02-01 / 2021-03-01,2021-02-01", {}, "'end': .* before the"),
        ("start,end / 2021-01-01,2021-02-01 / 2022-03-01,", END, "'end': .* before the start"),
        ("start,end / 2021-01-01,2021-02-01 / 2021-03-01,2022-02-01", END, "'end': .* after as_of"),
        ("start,end / 2021-01-01,2021-02-01 / ,2021-02-01", {}, "'start': the start is empty"),
        ("start,end / 2021-01-01,2021-02-01 / 2021-01-01,?", END, r"'end': '\?' is not a date"),
        ("start,end / 2021-01-01,2021-02-01 / 2021-02-30,2021-04-01", {}, "'start': .* not a date"),
        (
            "start,end / 13/01/2021,1/2/2021 / 1/1/2021,2/14/2021",
            {},
            "'end': .*month first.*line 4",
        ),
        ("start,end / 1/1/2021,1/2/2021 / 1/1/2021,2/14/2021", {"dayfirst": True}, "'end': .* day"),
        ("start,end,dead / 2021-01-01,2021-02-01,1 / 2021-01-01,,1", END, "'end': the unit failed"),
        ("time,event / 1:00:00,1 / 12:30,1", {}, "'time': '12:30' is not a duration"),
        ("time,event / 1:00:00,1 / 12,1", {}, "'time': '12' is not a duration"),
    ],
)
def test_a_bad_cell_is_named_by_its_line_and_column(table, flags, message):
    assert re.match(f"line 5, column {message}", refusal("Pump test\n\n" + text_of(table), **flags))


@pytest.mark.parametrize(
    ("table", "flags", "message"),
    [
        ("Days,A,B / 5,1, / 6,, / 7,,0", {}, "line 3: no group has an event"),
        ("day,dead,alive / 1,2,8 / 2,5,5 / 3,6,4 / 4,5,5", {}, "the same total in every row"),
        ("hours,pulled,failed / 4,9,0 / 10,12,4", {"failures": 3, "time": 1}, "'pulled' may count"),
        ("day,dead,alive / 1,2,18 / 2,1,15 / 3,1,9", {}, "may be counted again"),
        ("Pump,Installed,Status / 17,2020-01-01,F / 25,2020-01-01,S", {}, "No column of times"),
        ("Pump,Failure date,USD / 17,2020-01-01,250 / 25,2020-03-01,90", {}, "No column of times"),
        ("Months,Survival / 0,1 / 5,0.9 / 10,0.7 / 15,0.2", {}, "as a survival curve"),
        ("id,vital status,days / a,Dead, / b,Alive,9", {}, "line 2, column 'days': the time is"),
        ("lower,upper / 2,5 / 7,9999 / 9,9999", {}, "line 3, column 'upper': 9999 seems to stand"),
        ("Hours,Count / 0-100,3 / 100-200,5", {}, "'0-100' is a range"),
        ("months,status,N" + " / 5,1,0 / 9,0,2" * 5, {}, "'N' may not count units"),
        ("conc / ND / 1.5 / 3.5", {}, "line 2, column 'conc': 'ND' is not a number"),
        ("hours,cumulative failures / 4,2 / 9,5", {"failures": 2}, "running totals"),
        ("start,end / 21/03/04,21/05/06 / 20/11/28,21/01/02", {}, "the day or the year first"),
        ("start,end / 2021-01-01,2021-02-01", {"unit": "cycles"}, "cannot be measured in 'cycles'"),
        ("time,event / 5,1", {"time": 1, "start": 2}, "not both"),
        ("time,event / 5,1", {"where": "event=1"}, "must map columns to values"),
        ("time,event / 5,1", {"dayfirst": "no"}, "must be True or False"),
    ],
)
def test_other_refusals(table, flags, message):
    assert re.search(message, refusal(text_of(table), **flags))


@pytest.mark.parametrize(
    ("table", "groups"),
    [
        (LAYOUTS["Prism"][0], {"Control": "5, 9+", "Treated": "7, 12+"}),
        (LAYOUTS["pairs of columns"][0], {"Temp80": "50, 90+, 70", "Temp100": "6, 8+"}),
        ("Time A (h),Time B (h) / 5,2 / 9,", {"A": "5, 9", "B": "2"}),
        ("Old,,New, / hours,event,hours,event / 5,1,6,0", {"Old": "5", "New": "6+"}),
    ],
)
def test_groups_side_by_side_become_a_covariate(table, groups):
    assert list(read(text_of(table)).covariates["group"].unique()) == list(groups)
    for name, answer in groups.items():
        assert found(read(text_of(table), where={"group": name})) == expected(answer)


def test_each_row_of_a_life_table_keeps_its_covariates_and_its_line():
    data = read("volts,hours,failures,suspensions\n5,10,0,0\n5,20,1,2\n8,10,0,3\n")
    assert data.covariates["volts"].tolist() == [5, 5, 8]
    assert [data.where(i) for i in range(3)] == ["line 3", "line 3", "line 4"]


GROUPED = "time;status;temp;lot\n5;1;80,5;a\n9;0;80,5;B\n7;1;100;a\n;1;120;c\n8;0;100;a\n"


@pytest.mark.parametrize(
    ("where", "answer"),
    [
        ({"temp": 80.5}, "5, 9+"),
        ({"TEMP": "100.0"}, "7, 8+"),
        ({"temp": [80.5, 100], "lot": "b"}, "9+"),
        ({4: "a,b"}, "5, 9+, 7, 8+"),
    ],
)
def test_where_picks_rows(where, answer):
    assert found(read(GROUPED, where=where)) == expected(answer)


def test_a_where_that_matches_nothing_lists_the_values():
    assert "Its values are 'a', 'B' and 'c'" in refusal(GROUPED, where={"lot": "d"})
    assert "has only 'a'" in refusal(GROUPED, where={"temp": 100, "lot": "c"})
    assert "Did you mean 'temp'" in refusal(GROUPED, where={"tmp": 100})


def test_the_rows_left_out_still_say_what_the_cells_mean():
    pick = {"where": {"lot": "a"}}
    assert "no agreed meaning" in refusal("time,status,lot\n5,1,a\n9,2,b\n", **pick)
    log = "lot,start,end\na,01/02/2021,03/02/2021\nb,01/02/2021,23/02/2021\n"
    assert found(read(log, **pick)) == expected("2")
    assert found(read_with_doubt("time\tlot\n1,250\ta\n2,5\tb\n", "as 1.25", **pick)) == expected(
        "1.25"
    )


def test_a_bundled_set_takes_where():
    placebo = load_dataset("remission", where={"group": "placebo"})
    assert (placebo.n, placebo.n_events, placebo.lower.sum()) == (21, 21, 182)


def test_a_group_is_noted_and_warned_of_only_where_it_is_pooled():
    text = "hours,celsius,serial\n5,80,1\n9,80,2\n7,100,3\n8,100,4\n"
    data = read(text)
    assert re.search(r"'celsius' \(80, 100\) looks like a group.*--where", data.notes[-1])
    with pytest.warns(UserWarning, match="looks like a group"):
        warn_if_pooled(data)
    with warnings.catch_warnings(action="error"):
        warn_if_pooled(data, used=["celsius"])
        warn_if_pooled(read(text, where={"celsius": [80, 100]}))
        warn_if_pooled(read("hours,sex\n" + "5,m\n7,f\n" * 3))
        warn_if_pooled(read(text, where={"celsius": 80}))
        warn_if_pooled(read(text, covariates="celsius"))


@pytest.mark.parametrize(
    "as_of", ["2021-12-31", "31/12/2021", date(2021, 12, 31), np.datetime64("2021-12-31", "ns")]
)
def test_real_dates(as_of):
    rows = [[date(2021, 1, 1), datetime(2021, 1, 31, 12)], [date(2021, 12, 1), None]]
    frame = pd.DataFrame(rows, columns=["start", "end"]).apply(pd.to_datetime)
    book = workbook([["Exported", date(2022, 1, 5)], [], ["start", "end"], *rows])
    for data in (read(book, as_of=as_of), read_lifetimes(frame, as_of=as_of)):
        assert (found(data), data.unit) == (expected("30.5, 30+"), "days")


def test_the_unit_measures_dates_and_durations():
    log = "start,end\n2017-01-01,2021-01-01\n"
    for unit, time in {"h": 35064, "weeks": 1461 / 7, "months": 48, "Years": 4}.items():
        assert read(log, unit=unit).lower == pytest.approx([time], rel=1e-14)
    frame = pd.DataFrame({"time": pd.to_timedelta([36, 60], unit="h")})
    assert found(read_lifetimes(frame, unit="days")) == expected("1.5, 2.5")
    assert read_lifetimes(frame).unit == "hours"


def test_groups_with_a_space_after_each_comma():
    assert found(read("Lot A, Lot B\n5, 6\n9, 8\n7, \n")) == expected("5, 9, 7, 6, 8")
