"""The stated limits on a file's size."""

import zipfile
from io import BytesIO

import pytest

from lindley_pm import DataError, read_lifetimes
from lindley_pm.data.reading import limits
from tests.data.reading.files import PLAIN, ROWS, assert_holds, read, refusal, workbook


@pytest.mark.parametrize("content", [PLAIN, workbook(ROWS)], ids=["text", "workbook"])
@pytest.mark.parametrize(
    ("limit", "what"),
    [
        ("MAX_FILE_BYTES", "bytes"),
        ("MAX_ROWS", "rows"),
        ("MAX_COLUMNS", "columns"),
        ("MAX_CELLS", "cells"),
    ],
)
def test_a_file_is_read_at_a_limit_and_refused_beyond_it(content, limit, what, monkeypatch):
    size = {"bytes": len(content), "rows": 6, "columns": 2, "cells": 12}[what]
    monkeypatch.setattr(limits, limit, size)
    assert_holds(read(content))
    monkeypatch.setattr(limits, limit, size - 1)
    assert f"over the limit of {size - 1:,} {what}" in refusal(content)


def test_a_huge_file_is_refused_by_its_size(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(DataError, match="over the limit of 200,000,000 bytes"):
        read_lifetimes(path)


def test_too_many_lines():
    assert "over the limit of 5,000,000 rows" in refusal("1\n" * 5_000_001)


def test_a_small_workbook_that_unpacks_to_too_much(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 100_000)
    file = BytesIO(workbook(ROWS))
    assert_holds(read(file.getvalue()))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(100_000))
    assert "100,000 bytes in an unpacked workbook" in refusal(file.getvalue())


def test_one_odd_row_deep_in_a_long_file_is_found():
    # The separator, the roles and the codes are guessed from samples, which miss this row.
    rows = ["time,event", *(f"{k}.5,{k % 2}" for k in range(20_000))]
    for odd, column in (("7.5,2", "event"), ("7.5x,1", "time")):
        rows[12_346] = odd
        assert refusal("\n".join(rows)).startswith(f"line 12347, column '{column}'")
