"""Hard but ordinary samples end in an honest status or a clear error."""

import warnings

import numpy as np
import pytest

import lindley_pm as lp
from lindley_pm.families.registry import VARIANTS
from tests.workflow.cases import FAMILIES, LIKELIHOOD, OTHERS, fit, values

SAMPLES = {
    "ties": lp.Lifetimes([1, 2, 3], count=[40, 3, 1]),
    "censored": lp.Lifetimes([3, 7, 10], [1, 1, 0], count=[1, 1, 198]),
    "last_fails": lp.Lifetimes([1, 2, 4, 6], [0, 0, 0, 1]),
    "wide": lp.Lifetimes([1e-5, 3e-2, 1, 2e2, 1e5]),
    "zeros": lp.Lifetimes([0, 0.4, 1.1, 2.5, 7], count=[2, 1, 1, 1, 1]),
}
SPIKY = {"lindley_exponential", "generalized_exponential", "weibull", "gamma", "lognormal"}
SPIKY |= {"loglogistic", "exponentiated_lindley", "weighted_lindley", "generalized_lindley"}
SPIKY |= {name for name in FAMILIES if "power" in name or "inverse" in name}


def expected_refusal(sample, family):
    if family.discrete and sample in ("wide", "zeros"):
        return "whole counts"
    return "exactly 0" if sample == "zeros" and family.name in SPIKY else None


def check(result, sample):
    # A summary of the other methods takes 2,000 refits.
    text = result.summary() if result.method in LIKELIHOOD else repr(result)
    assert f": {result.status}\n" in text and "nan" not in text
    assert bool(result.limits or "nearest member" in result.message) == (
        result.status == "boundary"
    )
    if result.status == "ok":
        assert np.isfinite([*values(result), result.loglik]).all()
    # With one failure left out, `censored` has two distinct values for three parameters.
    stuck = (sample, len(result.params), result.status) == ("censored", 3, "not_converged")
    if sample == "last_fails" or stuck or "times of exactly 0, which" in result.message:
        with pytest.raises(lp.DataError, match=r"too few|exactly 0"):
            result.loo()
        return
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lp.ConvergenceWarning)
        loo = result.loo()
    assert loo.elpd < np.inf and (loo.elpd > -np.inf or "impossible" in loo.warning)
    if result.method in LIKELIHOOD:
        assert loo.elpd <= result.loglik + 1e-3


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("sample", SAMPLES)
def test_every_point_method(sample, family):
    data, fits = SAMPLES[sample], {}
    if cause := expected_refusal(sample, FAMILIES[family]):
        with pytest.raises(lp.DataError, match=cause):
            fit(data, family)
        return
    parameters = len(FAMILIES[family].names)
    # The variants are slow here, so they take one method of each kind.
    kinds = ["mle", "map", "em", "mom", "mps"]
    for method in kinds if FAMILIES[family] in VARIANTS else LIKELIHOOD + OTHERS:
        try:
            fits[method] = fit(data, family, method)
        except lp.MethodError as error:
            first = "nuts, quadrature, mle" if parameters < 3 else "nuts, mle"
            no_mean = family == "inverse_lindley" and "no finite moment" in str(error)
            assert ("Use mle" if no_mean else f"Methods that suit: {first}") in str(error)
        else:
            check(fits[method], sample)
    assert fits["mle"].status != "not_converged"
    if sample != "zeros":  # where a spike may be higher
        assert not any(other.loglik > fits["mle"].loglik + 1e-4 for other in fits.values())


@pytest.mark.parametrize("method", OTHERS)
@pytest.mark.parametrize("sample", ["ties", "wide", "zeros"])
def test_a_bootstrap_whose_resamples_are_degenerate(sample, method):
    table = fit(SAMPLES[sample], "emdl", method).interval(replications=40)
    assert (table.lower <= table.upper).all()
    assert table.attrs["n_boundary"] > 0


def test_a_test_without_usable_refits_has_no_pvalue():
    # The penalty takes the rate to 0, in the fit and in every refit.
    table = fit(SAMPLES["last_fails"], "exponential", "map", eta=2).gof(replications=19)
    assert table.pvalue.isna().all() and "no p-value" in table.attrs["notes"][-1]


def test_the_right_answers():
    assert fit(SAMPLES["censored"], "exponential").params["lam"] == pytest.approx(2 / 1990)
    logs, wide = np.log(SAMPLES["wide"].lower), fit(SAMPLES["wide"], "lognormal")
    assert values(wide) == pytest.approx([logs.mean(), logs.std()], rel=1e-5)
    unbounded = fit(SAMPLES["last_fails"], "weibull")
    assert unbounded.limits == {"alpha": np.inf} and "before it levels off" in unbounded.message
    for name, end in ("power_lindley", 0.0), ("inverse_power_lindley", np.inf):
        # theta = 6**-alpha, or its inverse, leaves floating point long before alpha's search ends.
        assert fit(SAMPLES["last_fails"], name).limits == {"alpha": np.inf, "theta": end}
    with pytest.raises(lp.DataError, match=r"improper.*priors="):
        fit(SAMPLES["last_fails"], "weibull", "quadrature")
