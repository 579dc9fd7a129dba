"""Fixed parameters, by every point method."""

import numpy as np
import pytest
from scipy import optimize, stats

import lindley_pm as lp
from tests.workflow.cases import fit, times, values

X = times("failures20")


@pytest.mark.parametrize(
    "method", ["mle", "map", "map_unconstrained", "mom", "mps", "lse", "wlse", "cvm", "quadrature"]
)
def test_a_weibull_of_shape_one_is_the_exponential(method):
    result = fit(X, "weibull", method, fixed={"alpha": 1})
    # A mode depends on its coordinates: in the scale, the penalty adds a failure.
    mean = X.sum() / 21 if method == "map" else 1 / fit(X, "exponential", method).params["lam"]
    assert dict(result.params) == pytest.approx({"beta": mean}, rel=1e-4)
    assert result.dist.params["alpha"] == 1 and result.aic == 2 - 2 * result.loglik


def test_the_penalty_is_that_of_the_free_parameters():
    def loss(alpha):
        return -stats.gamma.logpdf(X, alpha, scale=2).sum() - 0.5 * np.log(
            stats.loggamma.var(alpha)
        )

    expected = optimize.minimize_scalar(loss, bounds=(0.1, 9), options={"xatol": 1e-9}).x
    assert fit(X, "gamma", "map", fixed={"beta": 0.5}).params["alpha"] == pytest.approx(
        expected, rel=1e-4
    )


@pytest.mark.parametrize(
    ("family", "fixed"),
    [
        ("emdl", {"theta": 0.4}),
        ("emdl", {"beta": 0.05}),
        ("quasi_lindley", {"alpha": 2.0}),
        ("quasi_lindley", {"theta": 0.17}),
        ("lie1", {"lam": 0.3}),
        ("lie1", {"theta": 0.2}),
        ("lig2(weibull)", {"alpha": 1.1}),
        ("lig2(weibull)", {"lam": 0.5}),
    ],
)
def test_em_ends_at_the_maximum(family, fixed):
    direct, by_em = (fit("failures50", family, method, fixed=fixed) for method in ("mle", "em"))
    assert direct.status == by_em.status == "ok"
    assert values(by_em) == pytest.approx(values(direct), rel=1e-4)
    assert by_em.loglik == pytest.approx(by_em.dist.logpdf(times("failures50")).sum())


@pytest.mark.parametrize("alpha", [0.7, 2.0, 6.0])
def test_survivors_alone_give_a_one_sided_bound(alpha):
    data = lp.Lifetimes([500, 800], [0, 0], count=[3, 2])
    result = fit(data, "weibull", fixed={"alpha": alpha})
    assert result.status == "boundary" and result.limits == {"beta": np.inf}
    bound = (2 * (3 * 500**alpha + 2 * 800**alpha) / stats.chi2.ppf(0.9, 1)) ** (1 / alpha)
    assert list(result.interval(0.9).loc["beta"]) == pytest.approx([bound, np.inf], rel=1e-5)


def test_a_comparison_fixes_by_family():
    fits = lp.compare(X, ["weibull", "gamma"], "mle", fixed={"weibull": {"alpha": 2}}).fits
    assert fits["weibull", "mle"].params["beta"] == pytest.approx(np.sqrt(np.mean(X**2)))
    assert fits["gamma", "mle"].fixed == {}


@pytest.mark.parametrize(
    ("fixed", "cause"),
    [
        ({"alpha": -1}, "out of range.*alpha > 0"),
        ({"alpha": np.nan}, "out of range"),
        ({"alpha": "2"}, "one number"),
        ({"shape": 2}, "weibull takes alpha, beta"),
        ({"alpha": 2, "beta": 1}, "nothing of weibull to fit"),
        (2.0, "must be a dict"),
    ],
)
def test_bad_values(fixed, cause):
    with pytest.raises(ValueError, match=cause):
        fit(X, "weibull", fixed=fixed)
