"""Lifetimes in the containers of pandas and scipy."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import CensoredData

from lindley_pm import DataError, Lifetimes, read_lifetimes
from lindley_pm.data import as_lifetimes
from tests.data.reading.files import EVENTS, TIMES, assert_holds

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
INF = np.inf


def test_censored_data_keep_every_kind():
    given = CensoredData(uncensored=[1, 2], left=[3], right=[4], interval=[[5, 6]])
    data = as_lifetimes(given)
    assert data.lower.tolist() == [1, 2, -INF, 4, 5]
    assert data.upper.tolist() == [1, 2, 3, INF, 6]


def test_lifetimes_pass_through():
    data = Lifetimes(TIMES)
    assert as_lifetimes(data) is data


@pytest.mark.parametrize("data", [Lifetimes([1, 2]), CensoredData([1, 2])])
def test_events_cannot_be_added_to_data_that_have_them(data):
    with pytest.raises(DataError, match="event= cannot be added"):
        as_lifetimes(data, event=[1, 0])


def test_a_series_is_a_column_of_times():
    assert_holds(as_lifetimes(pd.Series(TIMES, name="anything"), event=pd.Series(EVENTS)))


def test_value_counts_are_grouped_data():
    counts = pd.Series([5, 9, 5, 5], name="hours").value_counts()
    assert_holds(as_lifetimes(counts), [5, 9], 1, count=[3, 1])


@pytest.mark.parametrize(
    "columns",
    [
        {"time": TIMES, "event": EVENTS},
        {"E": np.array(EVENTS, dtype=bool), "T": TIMES},
        {"id": list("abcde"), "Hours": TIMES, "censored": [1 - e for e in EVENTS]},
        {"duration": TIMES, "status": pd.Categorical(["alive", "dead"][e] for e in EVENTS)},
        {"time": list(map(str, TIMES)), "event": pd.array(EVENTS, dtype="Int8")},
    ],
    ids=lambda columns: "-".join(columns),
)
def test_a_frame_is_read_by_its_names(columns):
    assert_holds(as_lifetimes(pd.DataFrame(columns)))


def test_events_of_a_frame_may_be_a_name_or_an_array():
    frame = pd.DataFrame({"time": TIMES, "broke": EVENTS})
    assert_holds(as_lifetimes(frame, event="broke"))
    assert_holds(as_lifetimes(frame, event=frame["broke"]))
    assert_holds(as_lifetimes(frame, event="none"), TIMES, 1)
    with pytest.raises(DataError, match="'broke' could hold events"):
        as_lifetimes(frame)
    assert_holds(as_lifetimes(frame, covariates=["broke"]), TIMES, 1)


def test_to_frame_reads_back_to_the_last_digit():
    data = Lifetimes.from_intervals(
        [0.1 + 0.2, 5, -INF, 3], [1 / 3, INF, 4, 3], entry=[0, 1, -INF, 2], count=[1, 2, 0, 4]
    )
    assert as_lifetimes(data.to_frame()).to_frame().equals(data.to_frame())


def test_a_frame_takes_the_readers_arguments():
    frame = pd.DataFrame({"time": TIMES, "status": [e + 1 for e in EVENTS]})
    with pytest.raises(DataError, match=r"failed=.* read_lifetimes\(frame"):
        as_lifetimes(frame)
    assert_holds(read_lifetimes(frame, failed=2))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"time": []}, "the DataFrame is empty"),
        ({"time": [1, np.nan]}, "row 2, column 'time': the time is empty"),
        ({"time": [1, 2], "event": [1, None]}, "row 2, column 'event': the event is empty"),
        ({"time": pd.to_datetime(["2020-01-05"])}, "row 1, column 'time': .* is a date"),
        ({"a": [1.5, 2], "b": [3.5, 4]}, "Several columns could be the time"),
    ],
)
def test_a_bad_frame_names_the_row_and_the_column(columns, message):
    with pytest.raises(DataError, match=message):
        as_lifetimes(pd.DataFrame(columns))


def test_events_in_another_order_than_the_frame_are_refused():
    frame = pd.DataFrame({"time": TIMES, "broke": EVENTS})
    with pytest.raises(DataError, match="different orders"):
        as_lifetimes(frame.sort_values("time"), event=frame["broke"])
