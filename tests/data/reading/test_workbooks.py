"""Workbooks: cell types, sheets, formulas and damage."""

import datetime
import re
import zipfile
from io import BytesIO

import pytest

from tests.data.reading.files import ROWS, assert_holds, read, read_with_doubt, refusal, workbook

HEADER, *BODY = ROWS


def edited(content, old, new):
    """Change the first sheet's XML, for what other programs write and openpyxl does not."""
    file = BytesIO()
    with zipfile.ZipFile(BytesIO(content)) as source, zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if name.endswith("sheet1.xml"):
                part, changes = re.subn(old, new, part)
                assert changes == 1
            target.writestr(name, part)
    return file.getvalue()


FORMS = {
    "plain": ROWS,
    "no header": BODY,
    "title and margins": [["Pump test", 2021], [], *([None, *row] for row in ROWS)],
    "blank rows": [row for unit in ROWS for row in (unit, [])],
    "booleans": [HEADER, *((t, bool(e)) for t, e in BODY)],
    "numbers as text": [HEADER, *((f" {t} ", str(e)) for t, e in BODY)],
    "decimal commas as text": [HEADER, *((str(t).replace(".", ","), e) for t, e in BODY)],
    "censoring marks": [["time"], *([t if e else f"{t}+"] for t, e in BODY)],
    "wrapped header": [["Time\n(hours)", "Failed?"], *BODY],
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(form):
    assert_holds(read(workbook(FORMS[form])))


def test_stored_numbers_keep_their_digits_and_need_no_decimal_mark():
    times = [1.234, 950, 1 / 3]
    assert_holds(read(workbook([["time"], *([t] for t in times)])), times, 1)


def test_rows_beyond_the_declared_size_are_read():
    assert_holds(read(edited(workbook(ROWS), b'ref="A1:B6"', b'ref="A1:A2"')))


def test_a_sheet_of_prose_is_passed_over():
    data = read(workbook(About=[["Pumps at the north site"]], Data=ROWS))
    assert_holds(data)
    assert "Read the sheet 'Data', not 'About'." in data.notes


def test_the_only_sheet_that_names_a_time_is_read_with_a_warning():
    content = workbook(Prices=[["part", "cost"], ["seal", 4]], Data=ROWS)
    assert_holds(read_with_doubt(content, "only 'Data' names a time.*--sheet"))


@pytest.mark.parametrize(
    "flags", [{"sheet": 2}, {"sheet": "2"}, {"sheet": "dados"}, {"event": "Óbito"}]
)
def test_data_on_the_second_sheet_with_working_beside_them(flags):
    content = workbook(
        Contas=[[None, "RISCO"], ["Tempos", "G1", "G2"], [21, 14, 9], [40, 13, 9]],
        Dados=[
            ["Tempos", "Óbito", "Grupo"],
            [21, 1, "Alto", None, None, "RISCO"],
            [40, 0, "Baixo", None, 21, 14, "=F3/2"],
            [66, 1, "Alto", None, 40, 13, "=F4/2"],
            [None, None, None, None, "Total", 27],
        ],
    )
    assert re.search("'Contas' and 'Dados'.*--sheet", refusal(content))
    assert_holds(read(content, **flags), [21, 40, 66], [1, 0, 1])


def test_an_unknown_sheet_lists_those_there_are():
    assert re.search("no sheet '3'.*'A' and 'B'", refusal(workbook(A=ROWS, B=ROWS), sheet=3))


def test_a_formula_is_read_by_its_saved_value():
    content = workbook([["time"], [5], ["=A2*3"], [9]])
    assert re.match("line 3, column 'time': .* without a saved value", refusal(content))
    saved = edited(content, rb"<v ?/>|<v></v>", b"<v>15</v>")
    assert_holds(read(saved), [5, 15, 9], 1)


def test_the_sum_of_a_column_is_not_one_more_time():
    content = workbook([["time"], [5], [9], ["=SUM(A2:A3)"]])
    data = read(edited(content, rb"<v ?/>|<v></v>", b"<v>14</v>"))
    assert_holds(data, [5, 9], 1)
    assert "Skipped line 4 below the table: '=SUM(A2:A3)'." in data.notes


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (None, "is empty"),
        ("#N/A", "is missing"),
        (True, "is not a number"),
        (datetime.date(2021, 3, 4), "is a date"),
        (datetime.timedelta(hours=30), "is a date or a clock time"),
    ],
)
def test_a_bad_cell_is_named_by_its_row_in_the_sheet(cell, cause):
    content = workbook([["Pump test"], [], HEADER, [5, 1], [cell, 0], [9, 1]])
    assert re.match(f"line 5, column 'time': .*{cause}", refusal(content))


def test_a_damaged_workbook():
    whole = workbook(ROWS)
    for content in (whole[: len(whole) // 2], edited(whole, b"</sheetData>", b"")):
        assert "not a readable .xlsx workbook" in refusal(content)


def test_control_characters_are_escaped_in_the_names_of_sheets():
    content = workbook(**{"a\x9b2J": ROWS, "b\u202e": ROWS})
    assert r"'a\x9b2J' and 'b\u202e'" in refusal(content)
    assert " ".join(read(content, sheet=1).notes).isprintable()
