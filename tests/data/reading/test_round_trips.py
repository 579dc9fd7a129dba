"""Random data written in random dialects come back unchanged."""

import csv
import io
import warnings
from contextlib import suppress
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lindley_pm import DataError, Lifetimes, read_lifetimes
from tests.data.reading.files import PLAIN, SEMICOLONS, as_file, assert_holds, read, workbook
from tests.data.reading.layouts import LAYOUTS, expected, found, text_of

CODINGS = [
    ("event", "1", "0"),
    ("Status", "TRUE", "FALSE"),
    ("failed", "yes", "no"),
    ("state", "F", "S"),
    ("outcome", "dead", "alive"),
    ("Censored", "0", "1"),
]
TITLES = [[], ["Pump test"], ["# rig 2, 40 bar"], ["Life test 7 of 2021", "", "Site: Leeds", ""]]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "windows-1252"]
# Three decimals are left out: 1,234 is a number under either mark.
CLEAR_TIMES = st.builds(lambda k, d: k / 10**d, st.integers(1, 10**7), st.sampled_from([0, 1, 2]))
ANY_TIMES = CLEAR_TIMES | st.integers(1, 10**6).map(lambda k: k / 1000) | st.floats(1e-9, 1e12)


def seeded(examples):
    return settings(max_examples=examples, derandomize=True, database=None, deadline=None)


def units(times):
    return st.lists(st.tuples(times, st.booleans(), st.integers(1, 500)), min_size=1, max_size=12)


def spell(number, decimal, grouped=False):
    text = f"{number:{',' * grouped}}".removesuffix(".0")
    return text.translate(str.maketrans(".,", ",.")) if decimal == "," else text


@st.composite
def saved(draw, rows, separators=",;\t "):
    """Write rows of text cells in a random dialect, and return the bytes."""
    separator = draw(st.sampled_from(separators))
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    file = io.StringIO()
    csv.writer(file, delimiter=separator, quoting=quoting).writerows(rows)
    lines = [line + separator * draw(st.booleans()) for line in file.getvalue().splitlines()]
    if draw(st.booleans()):
        lines.insert(draw(st.integers(0, len(lines))), "")
    line_end = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    text = line_end.join(draw(st.sampled_from(TITLES)) + lines) + line_end * draw(st.integers(0, 2))
    return text.encode(draw(st.sampled_from(ENCODINGS)))


@st.composite
def headed(draw, sample, write):
    """Lay units out under a header, with the columns in any order."""
    event, *codes = draw(st.sampled_from(CODINGS))
    header = [draw(st.sampled_from(["time", "Hours", "DURATION", "Durée (µs)"])), event, "count"]
    rows = [header, *([write(t), codes[not e], str(n)] for t, e, n in sample)]
    order = draw(st.permutations(range(3)))
    return [[row[j] for j in order] for row in rows]


@seeded(150)
@given(st.data(), units(CLEAR_TIMES), st.sampled_from(".,"))
def test_a_table_with_a_header_needs_no_flag(data, sample, decimal):
    rows = data.draw(headed(sample, lambda t: spell(t, decimal)))
    assert_holds(read(data.draw(saved(rows))), *zip(*sample, strict=True))


@seeded(150)
@given(st.data(), units(ANY_TIMES), st.sampled_from(".,"), st.booleans())
def test_the_decimal_flag_settles_any_number(data, sample, decimal, grouped):
    rows = data.draw(headed(sample, lambda t: spell(t, decimal, grouped)))
    assert_holds(read(data.draw(saved(rows)), decimal=decimal), *zip(*sample, strict=True))


@seeded(150)
@given(st.data(), units(CLEAR_TIMES), st.sampled_from(".,"))
def test_a_table_without_a_header_is_read_right_or_not_in_silence(data, sample, decimal):
    content = data.draw(saved([[spell(t, decimal), str(int(e))] for t, e, _ in sample]))
    times, events, _ = zip(*sample, strict=True)
    with suppress(DataError, UserWarning):
        assert_holds(read(content), times, events)


@seeded(100)
@given(st.data(), st.lists(st.tuples(*[ANY_TIMES] * 3, st.integers(0, 2)), min_size=1, max_size=8))
def test_intervals_with_entry_times(data, sample):
    entry, lower, upper = np.sort([row[:3] for row in sample]).T
    upper = np.choose([row[3] for row in sample], [upper, lower, np.inf])
    cells = np.column_stack([lower, upper, entry]).astype(str).tolist()
    back = read(data.draw(saved([["lower", "upper", "entry"], *cells])), decimal=".")
    np.testing.assert_array_equal([back.lower, back.upper, back.entry], [lower, upper, entry])


@seeded(100)
@given(st.lists(st.tuples(CLEAR_TIMES, st.booleans()), min_size=3), st.sampled_from([", ", "; "]))
def test_a_pasted_list(sample, separator):
    text = separator.join(spell(t, ".") + "+" * (not e) for t, e in sample)
    assert_holds(read(text), *zip(*sample, strict=True))


@seeded(25)
@given(st.data(), units(CLEAR_TIMES))
def test_a_workbook(data, sample):
    titles = [[title] for title in data.draw(st.sampled_from(TITLES))]
    content = workbook(titles + data.draw(headed(sample, float)))
    assert_holds(read(content), *zip(*sample, strict=True))


@pytest.mark.parametrize("name", LAYOUTS)
@seeded(5)
@given(data=st.data(), case=st.sampled_from([str, str.lower, str.upper]))
def test_each_layout_in_any_dialect_and_case(name, data, case):
    table, answer, *flags = LAYOUTS[name]
    rows = [line.split(",") for line in case(table.replace("≤", "<=")).split(" / ")]
    assert found(read(data.draw(saved(rows, ",;\t")), **dict(*flags))) == expected(answer)


def as_kinds(sample):
    kinds = [["Right", "Exact", "Left", "Interval"][e * (1 + n % 3)] for _, e, n in sample]
    rows, answer = [["Hours Lower", "Hours Upper", "Censoring Indicator", "Count"]], []
    for (t, _, n), kind in zip(sample, kinds, strict=True):
        rows.append([t, t + (kind == "Interval"), kind, n])
        tail = {"Right": "+", "Exact": "", "Left": "-", "Interval": f" {t + 1}"}[kind]
        answer.append(f"{t}{tail} x{n}")
    return rows, answer


def as_minitab(sample):
    rows = [["*" if e else t, t if e else "*", n] for t, e, n in sample]
    return [["Start", "End", "Frequency"], *rows], [f"{t}{'+-'[e]} x{n}" for t, e, n in sample]


def as_modes(sample):
    rows = [[t, ["Wear", "Surge"][n % 2] if e else "Suspended"] for t, e, n in sample]
    return [["Cycles", "Failure Mode"], *rows], [f"{t}{'+' * (not e)}" for t, e, _ in sample]


def as_life_table(sample):
    rows = [[t, n * e, n % 7] for t, e, n in sample]
    answer = [f"{t} x{f}, {t}+ x{s}" for t, f, s in rows]
    return [["Hours", "Failures", "Suspensions"], *rows, [0, 0, 1]], [*answer, "0+"]


def as_inspections(sample):
    rows = [[t, n + 1, n // 3] for t, _, n in sample]
    answer = [f"{t}- x{f}, {t}+ x{n - f}" for t, n, f in rows]
    return [["hours", "inspected", "failed"], *rows], answer


def as_prism(sample):
    units = [(1, True, 0), (2, False, 1), *sample]
    rows = [[t, *([int(e), ""] if n % 2 else ["", int(e)])] for t, e, n in units]
    return [["Days", "Control", "Treated"], *rows], [f"{t}{'+' * (not e)}" for t, e, _ in units]


@seeded(150)
@given(
    st.data(),
    units(st.integers(1, 999)),
    st.sampled_from([as_kinds, as_minitab, as_modes, as_life_table, as_inspections, as_prism]),
)
def test_random_units_in_each_layout(data, sample, layout):
    rows, answer = layout(sample)
    order = data.draw(st.permutations(range(len(rows[0]))))
    content = data.draw(saved([[str(row[j]) for j in order] for row in rows], ",;\t"))
    assert found(read(content)) == expected(", ".join(answer))


@seeded(100)
@given(
    st.data(),
    st.lists(st.tuples(st.integers(0, 4000), st.integers(0, 4000) | st.none()), max_size=8),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y"]),
)
def test_a_log_of_dates(data, sample, form):
    # The first unit's start, on the 25th, settles the order of day and month.
    units, origin, last = [(0, 3), *sample], date(1995, 3, 25), 9000

    def day(k):
        return (origin + timedelta(k)).strftime(form)

    rows = [[str(k), day(a), "" if t is None else day(a + t)] for k, (a, t) in enumerate(units)]
    content = data.draw(saved([["ID", "Installed", "Failed"], *rows], ",;\t"))
    times = [last - a if t is None else t for a, t in units]
    failed = [t is not None for _, t in units]
    assert_holds(read(content, as_of=origin + timedelta(last)), times, failed)


@seeded(300)
@given(
    st.sampled_from([PLAIN, SEMICOLONS, PLAIN.replace(",", " "), "12.3, 15+, 20.1\n"])
    | st.sampled_from([text_of(table) for table, *_ in LAYOUTS.values()]),
    st.integers(0, 50),
    st.integers(0, 50),
    st.text(',;\t |"\n\r#+-=.()[]e01x²٣\x1b\x9b\x85\xa0\u202e', max_size=8),
)
def test_a_damaged_file_gives_data_or_a_printable_refusal(text, start, length, noise):
    content = text[:start] + noise + text[start + length :]
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            back = read_lifetimes(as_file(content))
        except DataError as error:
            assert str(error).isprintable()
        else:
            assert isinstance(back, Lifetimes) and " ".join(back.notes).isprintable()
