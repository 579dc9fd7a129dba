"""Small tables in each layout, with the rows that they stand for.

A table is written with " / " between its lines. In the answer, "5" is an exact time, "5+" and "5-"
are censored on the right and on the left, "2 5" is an interval, "x3" a count and "@1" an entry.
"""

from collections import Counter

from numpy import inf


def text_of(table):
    return table.replace(" / ", "\n") + "\n"


def expected(answer):
    """Return the number of units for each (lower, upper, entry)."""
    units = Counter()
    for row in answer.split(", "):
        row, _, entry = row.partition(" @")
        row, _, count = row.partition(" x")
        time = row.rstrip("+-")
        bounds = {"+": [time, inf], "-": [-inf, time]}.get(row[-1]) or (row.split() * 2)[:2]
        lower, upper, entry = *map(float, bounds), float(entry or -inf)
        units[max(lower, entry), upper, entry] += int(count or 1)
    return +units


def found(data):
    units = Counter()
    for *row, count in zip(data.lower, data.upper, data.entry, data.count, strict=True):
        units[tuple(round(float(x), 9) for x in row)] += int(count)
    return +units


END = {"as_of": "2021-12-31"}
# name: the table, its rows, and the arguments that it needs.
LAYOUTS = {
    "modes": ("Cycles,Failure Mode / 5,Wear / 9,Suspended / 7,Surge / 8,Wear", "5, 9+, 7, 8"),
    "causes": ("days,cause of death / 5,heart / 9,alive / 7,other", "5, 9+, 7"),
    "modes without survivors": ("hours,Failure Mode / 5,Wear / 9,Surge / 7,Wear", "5, 9, 7"),
    "modes beside a status": ("km,Mode,Status / 5,A1,Failed / 9,,Censored", "5, 9+"),
    "an end point": ("sample,OS,OS.time / s1,1,5 / s2,0,9", "5, 9+"),
    "an end point and a vital status": (
        "vital_status,PFI,PFI.time / Alive,1,5 / Alive,0,9 / Dead,1,4",
        "5, 9+, 4",
    ),
    "numbered outcomes": ("OS_MONTHS,OS_STATUS / 5.5,1:DECEASED / 9,0:LIVING", "5.5, 9+"),
    "phrases": ("hours,result / 5,Failed / 9,Not failed / 12,Run-out", "5, 9+, 12+"),
    "a date of failure": (
        "hours,installed,failed on / 5,2020-01-01,2020-03-01 / 9,2020-02-01,",
        "5, 9+",
    ),
    "kinds": ("time,censoring / 5,Left / 9,Right / 7,Exact / 8,None", "5-, 9+, 7, 8"),
    "kinds in letters": ("time,cens / 5,L / 9,R / 7,E", "5-, 9+, 7"),
    "kinds spelt out": (
        "time,type / 5,left censored / 9,right-censored / 7,failed",
        "5-, 9+, 7",
    ),
    "kinds beside a status": (
        "time,status,censor type / 5,0,left / 9,0,right / 7,1,none",
        "5-, 9+, 7",
    ),
    "right or none": ("time,Censoring / 5,None / 9,Right", "5, 9+"),
    "kinds with equal bounds": (
        "Hours Lower,Hours Upper,Censoring Indicator,Count / 1,1,Left,4 / 1,2.5,Interval,2"
        " / 3,3,Failed,1 / 9,9,Suspended,30",
        "1- x4, 1 2.5 x2, 3, 9+ x30",
    ),
    "kinds with one bound": (
        "lower,upper,type / 4,,left / ,5,left / 6,,exact / 2,3,interval / 9,,right / ,8,right",
        "4-, 5-, 6, 2 3, 9+, 8+",
    ),
    "kinds with two times": (
        "time1,time2,cens / 2,3,interval / 9,,right / 4,,exact",
        "2 3, 9+, 4",
    ),
    "kinds with start and end": (
        "start,end,status / 2,3,I / 9,9,R / 0,4,L",
        "2 3, 9+, 4-",
    ),
    "truncation beside kinds": (
        "Miles Lower,Miles Upper,Censoring,Truncation Indicator,Truncation Miles"
        " / 1,1,Left,None, / 5,8,Interval,Left,4 / 9,9,Right,Left,4",
        "1-, 5 8 @4, 9+ @4",
    ),
    "Minitab": (
        "Start,End,Frequency / *,10,20 / 10,20,7 / 20,20,1 / 30,*,90",
        "10- x20, 10 20 x7, 20, 30+ x90",
    ),
    "Weibull++": (
        "Number in State,Last Inspected,State F or S,State End Time,Subset ID"
        " / 2,0,F,10,a / 3,10,F,20,a / 1,25,F,25,a / 9,20,S,30,a / 4,,S,40,a",
        "0 10 x2, 10 20 x3, 25, 30+ x9, 40+ x4",
    ),
    "long names": (
        "Strength Lower (ksi),Strength Upper (ksi),n / 79,80,3 / 80,,2",
        "79 80 x3, 80+ x2",
    ),
    "L and U": ("L,U / 1,2 / 3,inf / 4,4", "1 2, 3+, 4"),
    "limits of a covariate": ("time,event,CI lower,CI upper / 5,1,10.5,20 / 9,0,30.5,40", "5, 9+"),
    "sides": ("time,side / 5,left / 9,right", "5, 9"),
    "signs": ("id,conc / a,<0.5 / b,1.25 / c,>100 / d,≤ 2", "0.5-, 1.25, 100+, 2-"),
    "signs and a flag": (
        "result,censored / <0.5,TRUE / 1.25,FALSE / <0.25,TRUE",
        "0.5-, 1.25, 0.25-",
    ),
    "signs and events": ("time,event / <5,1 / 7,1 / 9,0 / >12,0", "5-, 7, 9+, 12+"),
    "a mark of left censoring": ("time,left censored,event / 5,1,1 / 7,0,1 / 9,0,0", "5-, 7, 9+"),
    "non-detects": ("lead,nondetect / 0.5,yes / 2.25,no", "0.5-, 2.25"),
    "ages": ("ageentry,ageexit,death / 60,71,1 / 55,80,0", "71 @60, 80+ @55"),
    "ages in and out": ("agein,ageout,died / 60,71,1 / 55,80,0", "71 @60, 80+ @55"),
    "age and entry": ("entry age,age,dead / 60,71,1 / 55,80,0", "71 @60, 80+ @55"),
    "t0": ("t0,t,event / 0,5,1 / 3,9,0", "5 @0, 9+ @3"),
    "exit beside follow-up": ("entry,exit,time,dead / 60,71,11,1 / 55,80,25,0", "71 @60, 80+ @55"),
    "a life table": ("Hours,Failures,Suspensions / 0,0,0 / 5,3,0 / 9,1,12", "5 x3, 9, 9+ x12"),
    "a life table with gaps": ("Hours,Failures,Suspensions / 5,1, / 7,,1 / 9,1,1", "5, 7+, 9, 9+"),
    "a life table with two kinds of loss": (
        "year,deaths,lost,withdrawn / 1,4,1,2 / 2,3,0,5",
        "1 x4, 1+ x3, 2 x3, 2+ x5",
    ),
    "a life table of intervals": (
        "start,end,failed,removed / 0,10,4,0 / 10,20,2,3 / 20,,0,7",
        "0 10 x4, 10 20 x2, 20+ x10",
    ),
    "a life table with a risk set": (
        "time,n.risk,n.event,n.censor / 2,10,2,1 / 5,7,1,0 / 8,6,2,0",
        "2 x2, 2+, 5, 8 x2, 8+ x4",
    ),
    "a risk set alone": ("time,at risk,deaths / 2,10,2 / 5,7,1", "2 x2, 2+, 5, 5+ x6"),
    "the number left alive": (
        "day,dead,alive,vial / 1,2,8,a / 2,3,5,a / 3,1,4,a / 1,0,6,b / 2,6,0,b",
        "1 x2, 2 x9, 3, 3+ x4",
    ),
    "one-shot inspections": (
        "hours,inspected,failed / 4,9,0 / 10,12,4 / 14,5,5",
        "4+ x9, 10- x4, 10+ x8, 14- x5",
    ),
    "one-shot with single failures": (
        "Age (years),Number tested,Number failed / 4,9,0 / 10,12,1",
        "4+ x9, 10-, 10+ x11",
    ),
    "one-shot with passes": ("years,passed,failed / 4,9,0 / 10,8,4", "4+ x9, 10- x4, 10+ x8"),
    "Prism": ("Days,Control,Treated / 5,1, / 9,0, / 7,,1 / 12,,0", "5, 9+, 7, 12+"),
    "Prism with dates": (
        "Starting date,Ending date,A,B / 2020-01-01,2020-01-06,1, / 2020-01-01,2020-01-10,,0",
        "5, 9+",
    ),
    "ragged groups": ("A,B,C / 5,6,7 / 9,8+,4 / 3,,", "5, 9, 3, 6, 8+, 7, 4"),
    "named groups": ("Supplier A,Supplier B / 5,6 / 9,8", "5, 9, 6, 8"),
    "stresses": ("150C,170C / 50,6 / 90,8", "50, 90, 6, 8"),
    "pairs of columns": (
        "Temp80,Cens80,Temp100,Cens100 / 50,F,6,F / 90,C,8,C / 70,F,,",
        "50, 90+, 70, 6, 8+",
    ),
    "repeated pairs": ("Months,Status,Months,Status / 50,1,6,1 / 90,0,8,0", "50, 90+, 6, 8+"),
    "failures beside suspensions": (
        "Failures,Suspensions / 5.5,20 / 9,30 / 7,",
        "5.5, 9, 7, 20+, 30+",
    ),
    "times by outcome": ("id,Failure time,Censoring time / a,5, / b,,9 / c,7,", "5, 9+, 7"),
    "a log": (
        "ID,Installed,Failed,Cost / 17,2021-01-01,2021-01-31,250 / 23,2021-12-01,,90",
        "30, 30+",
        END,
    ),
    "a log with the day first": (
        "serial,start date,end date / a,13/01/2021,02/02/2021 / b,01/12/2021,-",
        "20, 30+",
        END,
    ),
    "a log with the month first": (
        "unit,In service,Removed / a,1/13/99,2/2/99 / b,12/1/99,1/1/00",
        "20, 31",
    ),
    "a log with points": (
        "Nr,Einbau,Ausfall / a,01.02.2021,03.02.2021 / b,01.03.2021,01.04.2021",
        "2, 31",
    ),
    "a log with names of months": (
        "enrolled,died / 07-Feb-98,09-Feb-98 / 1 March 1998,02APR1998",
        "2, 32",
    ),
    "a log with clock times": (
        "Start time,End time / 2021-01-01 08:00,2021-01-02T09:30:00"
        " / 2021-01-01 11:00 PM,2021-01-02 12:15 AM",
        "25.5, 1.25",
        {"unit": "hours"},
    ),
    "a log with zones": ("start,end / 2021-03-28T00:00+01:00,2021-03-28T07:00+02:00", "0.25"),
    "a log of compact dates": (
        "install_date,fail_date / 20210101,20210131 / 20211201,",
        "30, 30+",
        END,
    ),
    "a log with a status": (
        "start,end,status / 2021-01-01,2021-01-31,failed / 2021-01-01,2021-01-11,suspended"
        " / 2021-12-01,,running",
        "30, 10+, 30+",
        END,
    ),
    "a log with its own words": (
        "start,end,status / 2021-01-01,2021-01-31,Retired / 2021-12-01,,Active",
        "30, 30+",
        END,
    ),
    "a log with modes": (
        "installed,removed,failure mode / 2021-01-01,2021-01-31,seal / 2021-01-01,2021-01-11,shaft"
        " / 2021-12-01,,",
        "30, 10, 30+",
        END,
    ),
    "a log with last contacts": (
        "diagnosis,death,last contact / 2021-01-01,2021-01-31, / 2021-01-01,,2021-01-11",
        "30, 10+",
    ),
    "a log with a far end": (
        "start,end / 2021-01-01,2021-01-31 / 2021-12-01,9999-12-31",
        "30, 30+",
        END,
    ),
    "a log without a failure": (
        "unit,installed,failed / a,2021-12-21, / b,2021-12-01,",
        "10+, 30+",
        END,
    ),
    "a log with a warranty": (
        "sold,returned,warranty months,qty / 2021-01-01,2021-01-31,24,2 / 2021-12-01,,36,50",
        "30 x2, 30+ x50",
        END,
    ),
    "a log with late entry": (
        "born,study entry,died / 2020-01-01,2020-01-11,2020-01-31",
        "30 @10",
        {"start": "born"},
    ),
    "times beside dates": (
        "start,end,hours,event / 2021-01-01,2021-01-31,5,1 / 2021-01-01,2021-03-01,9,0",
        "5, 9+",
    ),
    "years": (
        "built,closed / 1990,2001 / 2005,",
        "11, 15+",
        {"start": "built", "end": "closed", "as_of": 2020},
    ),
    "a log of months": (
        "Asset,Installed,Removed / 1001,Jan 2021,2021-03 / 1002,12/2021,",
        "59, 30+",
        END,
    ),
    "a log of years": ("Install year,Failure year / 1990,2001 / 2005,", "11, 15+", {"as_of": 2020}),
    "a log of findings": (
        "installed,last ok,found failed / 2020-01-01,2020-01-11,2020-01-31"
        " / 2020-01-01,2020-01-21,",
        "10 30, 20+",
    ),
    "signs in a column": ("conc,qualifier / 0.5,< / 1.25,= / 2, / 3.5,>", "0.5-, 1.25, 2, 3.5+"),
    "a kind among modes": (
        "hours,Failure Mode / 5,Wear / 9,left censored / 8,Censored",
        "5, 9-, 8+",
    ),
    "start and end with a status": (
        "Start,End,Freq,Censor / 0,10,3,F / 10,20,4,F / 20,20,9,C",
        "0 10 x3, 10 20 x4, 20+ x9",
    ),
    "suspensions that happen to dwindle": (
        "hours,failures,suspensions / 1,1,3 / 2,1,2 / 3,1,1",
        "1, 2, 3, 1+ x3, 2+ x2, 3+",
    ),
    "a life table with totals": (
        "hours,failures,suspensions,total / 1,2,3,5 / 2,1,0,1",
        "1 x2, 1+ x3, 2",
    ),
    "a trait beside the outcome": ("time,ER status,outcome / 5,0,dead / 9,1,alive", "5, 9+"),
    "a trait beside the event": ("time,Marital Status,Event / 5,0,1 / 9,1,0", "5, 9+"),
    "events in words and in codes": ("Hours,Status,Censor / 5,Failed,0 / 9,Censored,1", "5, 9+"),
    "an end point as the time": ("id,age,OS,status / a,61,5,1 / b,48,9,0", "5, 9+"),
    "days to death and to the last visit": (
        "vital_status,days_to_death,days_to_last_follow_up"
        " / Dead,5,'-- / Alive,[Not Applicable],9 / Dead,7,3",
        "5, 9+, 7",
    ),
    "a number in state": ("# in State,State,End Time / 2,F,5 / 30,S,9", "5 x2, 9+ x30"),
    "counts under #": ("Hours,# Failed,# Suspended / 5,1,0 / 9,1,1", "5, 9, 9+"),
    "the last pass and the first failure": ("Last OK,First failed / 2,5 / 9,", "2 5, 9+"),
    "codes with an exponent": ("time,event / 5,1E+00 / 9,0E+00", "5, 9+"),
    "short words": ("time,status / 5,Fail. / 9,Susp.", "5, 9+"),
    "bounds beside a pH": ("pH,lower days,upper days / 5.5,1,2 / 6.5,3,", "1 2, 3+"),
    "gaps beside dates": ("Failure date,Interval / 2021-01-06,5 / 2021-01-15,9", "5, 9"),
    "no or right": ("time,Censoring / 5,No / 9,Right", "5, 9+"),
    "Prism with doses": ("Day,N2,10 mg/kg / 5,1, / 9,0, / 7,,1 / 12,,0", "5, 9+, 7, 12+"),
    "failures beside right-censored": ("failures,right censored / 5,20 / 9,", "5, 9, 20+"),
    "a log with clocks apart": (
        "Start Date,Start Time,End Date,End Time / 2021-01-01,8:00,2021-01-02,09:30"
        " / 2021-01-01,11:00 PM,2021-01-02,12:15 AM",
        "25.5, 1.25",
        {"unit": "hours"},
    ),
    "a log with a row of units": ("Installed,Failed,Cost / ,,$ / 2021-01-01,2021-01-31,250", "30"),
    "a log with an end of zeros": (
        "start,end / 2021-01-01,2021-01-31 / 2021-12-01,0000-00-00",
        "30, 30+",
        END,
    ),
    "a log of compact starts and stops": (
        "start,stop,event / 20210101,20210131,1 / 20211201,20211211,0",
        "30, 10+",
    ),
    "durations": ("duration,event / 36:15:00,1 / 0:45:00,0", "36.25, 0.75+"),
    "durations in minutes": ("id,time / a,0:01:30 / b,1:00:00+", "1.5, 60+", {"unit": "min"}),
    "short durations": ("time (mm:ss),event / 1:30,1 / 90:00,0", "90, 5400+", {"unit": "seconds"}),
}
