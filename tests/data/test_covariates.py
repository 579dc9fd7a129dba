"""The covariates and the unit that lifetimes carry."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from lindley_pm import DataError, Lifetimes
from lindley_pm.data import as_lifetimes
from tests.data.reading.files import read, workbook


def test_covariates_are_copied_on_the_way_in_and_out():
    frame = pd.DataFrame({"load": [1.5, np.nan], "lot": ["a", None]}, index=[7, 3])
    data = Lifetimes([5, 9], covariates=frame)
    expected = frame.reset_index(drop=True)
    frame.loc[7, "load"] = 0
    handed = data.covariates
    handed.loc[0, "load"] = 0
    pd.testing.assert_frame_equal(data.covariates, expected)


def test_a_mapping_keeps_numbers_words_categories_and_gaps():
    level = pd.Categorical(["low", "high"], categories=["low", "high"])
    columns = {"load": [2, None], "lot": ("a", np.nan), "level": level, "k": range(2)}
    found = Lifetimes.from_intervals([1, 2], [3, 4], covariates=columns).covariates
    assert found.isna().to_numpy().tolist() == [[False] * 4, [True, True, False, False]]
    assert (found["load"].dtype, found["k"].dtype) == (float, int)
    assert list(found["level"].cat.categories) == ["low", "high"]


def test_no_covariates_are_a_frame_without_columns():
    assert Lifetimes([5, 9]).covariates.shape == (2, 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"covariates": {"a": [1]}}, r"'a' has shape \(1,\) but the data have 2 rows"),
        ({"covariates": {"a": "xy"}}, "Give one value per row"),
        ({"covariates": [[1], [2]]}, "covariates is a list"),
        ({"covariates": pd.DataFrame([[1, 2]] * 2, columns=["a", "a"])}, "Two covariates"),
        ({"covariates": {"a": pd.Series([1, 2], index=[1, 0])}}, "different orders"),
        ({"unit": 3}, "unit is '3'"),
    ],
)
def test_bad_covariates_and_units(arguments, message):
    with pytest.raises(DataError, match=message):
        Lifetimes(pd.Series([5, 9]), **arguments)


def test_another_unit_is_only_a_label():
    data = Lifetimes([5, 9], covariates={"a": [1, 2]}, unit="days")
    other = data.with_unit("hours")
    assert (data.unit, other.unit, other.with_unit(None).unit) == ("days", "hours", None)
    assert other.to_frame().equals(data.to_frame()) and other.covariates.equals(data.covariates)


@pytest.mark.parametrize(
    "content",
    [
        "time;event;load;lot;serial\n1,5;1;2,25;None;007\n2;0;NA;;012\n",
        "time;event;load;lot;serial\n1;1;2,250;None;007\n2;0;*;NA;012\n",
        workbook(
            [
                ["time", "event", "load", "lot", "serial"],
                [1, 1, 2.25, "None", "007"],
                [2, 0, None, None, "012"],
            ]
        ),
    ],
    ids=["decimal commas", "whole times", "workbook"],
)
def test_the_unused_columns_of_a_file_are_kept(content):
    found = pickle.loads(pickle.dumps(read(content))).covariates
    assert found.iloc[0].to_dict() == {"load": 2.25, "lot": "None", "serial": "007"}
    assert found.iloc[1].isna().tolist() == [True, True, False]


def test_the_unused_columns_of_a_frame_keep_their_types():
    others = pd.DataFrame({"lot": pd.Categorical(["b", "a"], ["b", "a"]), "age": [40, 61]})
    data = as_lifetimes(others.assign(time=[5, 9], event=[1, 0]))
    pd.testing.assert_frame_equal(data.covariates, others)


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("Time (h)", "hours"),
        ("hours", "hours"),
        ("Kilometers", "kilometers"),
        ("time_min", "minutes"),
        ("Lebensdauer [Tage]", "days"),
        ("Thousands of Cycles", "thousands of cycles"),
        ("Time (1000 h)", None),
        ("log hours", None),
        ("time", None),
        ("y", None),
    ],
)
def test_the_unit_is_read_from_the_header(name, unit):
    text = f"{name},event\n5,1\n9,0\n"
    assert (read(text).unit, read(text, unit="shifts").unit) == (unit, "shifts")


def test_pandas_is_imported_only_for_the_frame():
    code = (
        "import sys, lindley_pm as lp; lp.load_dataset('remission');"
        "lp.Lifetimes([1], covariates={'a': [1]}); sys.exit('pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
