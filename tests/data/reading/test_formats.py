"""The formats besides text and .xlsx: .xls, .ods, Stata, SPSS, SAS, Parquet and gzip."""

import gzip
import re
import zipfile
from datetime import date
from io import BytesIO
from pathlib import Path

import pandas as pd
import pyreadstat
import pytest

from lindley_pm.data.reading import limits
from tests.data.reading.files import (
    EVENTS,
    PLAIN,
    ROWS,
    TIMES,
    assert_holds,
    read,
    read_with_doubt,
    refusal,
    workbook,
)
from tests.data.reading.layouts import END, LAYOUTS, expected, found

FRAME = pd.DataFrame({"time": TIMES, "event": EVENTS, "lot": list("aabba")})
WRITERS = {
    "Stata": pyreadstat.write_dta,
    "Stata 12": lambda frame, path: frame.to_stata(path, write_index=False, version=114),
    "SPSS": pyreadstat.write_sav,
    "compressed SPSS": lambda frame, path: pyreadstat.write_sav(frame, path, compress=True),
    "SAS": pyreadstat.write_sas7bdat,
    "SAS transport": pyreadstat.write_xport,
    "Parquet": pd.DataFrame.to_parquet,
}


def written(name, frame, folder, **options):
    WRITERS[name](frame, str(folder / "file"), **options)
    return (folder / "file").read_bytes()


def ods(*rows):
    """Return an OpenDocument workbook. A cell is text, a number, or a tuple of its attributes."""

    def cell(value):
        number = f'office:value-type="float" office:value="{value}"'
        kind = 'office:value-type="string"' if isinstance(value, str) else number
        kind = value[0] if isinstance(value, tuple) else kind
        text = value if isinstance(value, str) else ""
        return f"<table:table-cell {kind}><text:p>{text}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    file = BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="a">{body}</table:table>')
    return file.getvalue()


@pytest.mark.parametrize("name", WRITERS)
def test_the_files_of_other_programs(name, tmp_path, monkeypatch):
    content = written(name, FRAME, tmp_path)
    for data in (read(content), read(gzip.compress(content))):
        assert_holds(data)
        assert (data.covariates["lot"].tolist(), data.where(1)) == (list("aabba"), "row 2")
    assert re.search("not a readable|no data", refusal(content[:100]))
    monkeypatch.setattr(limits, "MAX_ROWS", 4)
    assert "over the limit of 4 rows" in refusal(content)


@pytest.mark.parametrize("name", ["Stata", "SPSS"])
def test_labels_say_what_codes_mean(name, tmp_path):
    frame = pd.DataFrame({"time": [5, 999], "status": [2, 1], "dose": [2, 1]})
    labels = {"status": {1: "alive", 2: "dead"}, "dose": {1: "low", 2: "high"}, "time": {999: "x"}}
    data = read(written(name, frame, tmp_path, variable_value_labels=labels))
    assert_holds(data, [5, 999], [1, 0])
    assert list(data.covariates["dose"].cat.categories) == ["low", "high"]


@pytest.mark.parametrize("name", ["Stata", "SPSS", "SAS", "Parquet"])
def test_their_dates(name, tmp_path):
    starts, ends = [date(2021, 1, 1), date(2021, 12, 1)], [date(2021, 1, 31), None]
    content = written(name, pd.DataFrame({"start": starts, "stop": ends}), tmp_path)
    assert_holds(read(content, **END), [30, 30], [1, 0])


def test_an_xls_workbook():
    data = read((Path(__file__).parent / "pump_log.xls").read_bytes(), **END)
    assert_holds(data, [30, 30], [1, 0])
    assert (data.where(0), data.covariates["bar"].tolist()) == ("line 4", [2.5, 4])


def test_an_ods_workbook():
    assert_holds(read(ods(["Pump test"], *ROWS)))
    spans = [[(f'office:value-type="time" office:time-value="PT{h}H30M00S"',)] for h in (3, 30)]
    assert_holds(read(ods(["time"], *spans)), [3.5, 30.5], 1)
    error = ('office:value-type="string" office:string-value="" calcext:value-type="error"',)
    read_with_doubt(ods(["lower", "upper"], [1, 2], [3, error]), "#N/A .* empty cell")


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_in_a_workbook(name):
    table, answer, *flags = LAYOUTS[name]

    def typed(cell):
        if re.fullmatch(r"[1-9]\d{3}-\d\d-\d\d", cell):
            return date.fromisoformat(cell)
        return float(cell) if re.fullmatch(r"[\d.]{1,8}", cell) else cell or None

    rows = [[None, *map(typed, line.split(","))] for line in table.split(" / ")]
    assert found(read(workbook([["Pump test"], [], *rows]), **dict(*flags))) == expected(answer)


def test_gzip():
    assert_holds(read(gzip.compress(PLAIN.encode("utf-16"))))
    assert_holds(read(gzip.compress(workbook(ROWS))))


def test_the_limits_hold_after_unpacking(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 20_000)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 20_000)
    monkeypatch.setattr(limits, "MAX_COLUMNS", 50)
    assert "20,000 bytes when unpacked" in refusal(gzip.compress(b"1\n" * 20_000))
    long = pd.DataFrame({"time": [1.5], "remark": ["x" * 30_000]})
    assert "20,000 bytes when unpacked" in refusal(written("Parquet", long, tmp_path))
    repeated = pd.DataFrame({"time": 1.5, "remark": ["x" * 300] * 100})
    assert "20,000 bytes when unpacked" in refusal(written("Parquet", repeated, tmp_path))
    wide = ('office:value-type="float" office:value="1" table:number-columns-repeated="60"',)
    assert "50 columns" in refusal(ods([wide]))
