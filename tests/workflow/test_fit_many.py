"""Many samples at once."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lindley_pm as lp
from tests.workflow.cases import DESIGNS, LIKELIHOOD, OTHERS, fit, observed, values

MATRIX = lp.distribution("emdl", theta=0.6, beta=1.0).rvs(size=(8, 25), random_state=1)


def assert_same_as_alone(table, fits):
    assert list(table) == [*fits[0].params, "loglik", "status"]
    assert list(table.status) == [result.status for result in fits]
    assert_allclose(table.loglik, [result.loglik for result in fits], atol=1e-5)
    assert_allclose(table.iloc[:, :-2], [values(result) for result in fits], rtol=1e-4)


@pytest.mark.parametrize("method", LIKELIHOOD + OTHERS)
def test_each_row_is_the_fit_of_its_sample(method):
    table = lp.fit_many(MATRIX, "emdl", method)
    assert_same_as_alone(table, [fit(x, "emdl", method) for x in MATRIX])


def test_events_and_eta():
    failed = MATRIX < 1.0
    fits = [fit(x, "gamma", "map", event=e, eta=0.5) for x, e in zip(MATRIX, failed, strict=True)]
    for event in (failed, failed.astype(int).tolist()):
        assert_same_as_alone(lp.fit_many(MATRIX, "gamma", "map", event=event, eta=0.5), fits)


def test_tests_that_each_end_at_a_time_of_their_own():
    end = np.sort(MATRIX)[np.arange(8), [5, 9, 12, 15, 18, 20, 23, 24], None]
    times, failed = np.minimum(MATRIX, end), end >= MATRIX
    fits = [fit(x, "gamma", event=e) for x, e in zip(times, failed, strict=True)]
    assert_same_as_alone(lp.fit_many(times, "gamma", event=failed), fits)


def test_samples_of_any_size_and_kind_keep_their_order():
    samples = [observed(design, n) for design in DESIGNS for n in (20, 31)] + [[1.0, 2.0, 4.0]]
    assert_same_as_alone(lp.fit_many(samples, "weibull"), [fit(x, "weibull") for x in samples])


def test_more_samples_than_one_batch():
    x = np.random.default_rng(1).exponential(size=(4500, 5))
    assert_allclose(lp.fit_many(x, "exponential").lam, 1 / x.mean(axis=1), rtol=1e-6)


def test_pandas_labels_are_kept_and_never_mismatched():
    frame = pd.DataFrame(MATRIX[:3], index=list("abc"))
    for samples in (frame, pd.Series(list(MATRIX[:3]), index=frame.index)):
        assert list(lp.fit_many(samples, "lindley").index) == list("abc")
    with pytest.raises(lp.DataError, match="different orders"):
        lp.fit_many(frame, "lindley", event=(frame < 1).iloc[::-1])


@pytest.mark.parametrize(
    ("sample", "event", "method", "cause"),
    [
        ([1, np.nan, 3], [1, 1, 1], "mle", "NaN"),
        ([1, -2, 3], [1, 1, 1], "mle", "value 2: the time -2 is negative"),
        ([1, 0, 3], [1, 1, 1], "mle", "exactly 0"),
        ([2, 2, 2], [1, 1, 1], "mle", "2 distinct values"),
        ([1, 2, 3], [0, 0, 0], "mle", "right-censored"),
        ([1, 2, 3], [1, 2, 1], "mle", "event"),
        ([1, 2, 3], [1, 0, 1], "lse", "complete data.*suit: mle, map, map_unconstrained"),
    ],
)
@pytest.mark.parametrize("container", [list, np.array])
def test_a_bad_sample_is_named_by_its_row(container, sample, event, method, cause):
    samples, events = container([[1.0, 2.0, 4.0], sample]), container([[1, 1, 1], event])
    with pytest.raises(ValueError, match=rf"sample in row 2 \(index 1\).*{cause}"):
        lp.fit_many(samples, "weibull", method, event=events)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"samples": MATRIX[0]}, "a sample in each row"),
        ({"samples": []}, "a sample in each row"),
        ({"event": 1}, "shape of samples"),
        ({"event": np.ones((3, 25))}, "3 rows, and there are 8 samples"),
        ({"threads": 0}, "threads must be a whole number of at least 1"),
        ({"method": "nuts"}, "takes a point method"),
    ],
)
def test_bad_arguments(options, cause):
    with pytest.raises(ValueError, match=cause):
        lp.fit_many(**{"samples": MATRIX, "family": "weibull"} | options)
