"""Few failures, many survivors and ties: the tails decide whether there is a posterior."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import lindley_pm as lp
from lindley_pm.families.registry import BUILT_IN, get_family
from tests.bayes.brute_force import LEVELS, assert_close, both, log_quantiles, on_wide_grid
from tests.bayes.samples import TIMES, field_sample, intervals

HARD = json.loads((Path(__file__).parents[1] / "reference" / "hard.json").read_text())
TWO_PARAMETERS = [f for f in BUILT_IN if len(f.names) == 2 and f.scale_index is not None]


@pytest.mark.filterwarnings("ignore:.*quadrature left (it|them) out instead")
@pytest.mark.parametrize(
    "row",
    [row for row in HARD if row["method"] == "posterior"],
    ids=lambda row: f"{row['family']}-{len(row['time'])}",
)
def test_the_reference_posteriors(row):
    data = lp.Lifetimes(row["time"], event=row["event"], count=row["count"])
    for fit, share, gap in zip(both(data, row["family"]), (0.005, 0.1), (0.005, 0.35), strict=True):
        ((i, name),) = ((i, name) for i, name in enumerate(fit.params) if name in row)
        expected = np.log(row[name])
        assert fit.status == "ok"
        assert log_quantiles(fit)[i] == pytest.approx(expected, abs=share * np.ptp(expected))
        assert fit.loo().elpd == pytest.approx(row["elpd_loo"], abs=gap)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("family", TWO_PARAMETERS, ids=lambda f: f.name)
def test_field_samples_match_a_wide_grid(family, seed):
    data = field_sample(seed)
    fit, (expected, elpd) = lp.fit(data, family, "quadrature"), on_wide_grid(family, data)
    shape = family.parameters[family.shape_indices[0]]
    lower, upper = fit.interval().loc[shape.name]
    found = shape.domain.to_link(np.array([lower, fit.params[shape.name], upper]))
    assert fit.status == "ok"
    assert found == pytest.approx(expected, abs=0.005 * np.ptp(expected))
    assert fit.loo().elpd == pytest.approx(elpd, abs=0.02)


def test_counts_that_are_all_zero_have_a_posterior():
    fit = lp.fit([0, 0, 0], "poisson", "quadrature")
    assert_close(fit, np.log(stats.gamma(0.5, scale=1 / 3).ppf(LEVELS)))
    assert fit.loo().elpd == pytest.approx(1.5 * np.log(2 / 3), abs=1e-3)


def test_a_bounded_shape_needs_no_second_failure_time():
    family, data = get_family("quasi_lindley"), lp.Lifetimes([3.0], count=[3])
    assert lp.fit(data, family, "quadrature").loo().elpd == pytest.approx(
        on_wide_grid(family, data)[1], abs=0.005
    )


@pytest.mark.parametrize("method", ["quadrature", "nuts"])
@pytest.mark.parametrize(
    ("family", "data", "tail"),
    [
        ("lindley", lp.Lifetimes([1, 2, 3], event=[0, 0, 0]), "theta -> 0"),
        ("exponential", intervals([0, 0], [1, 2]), "lam -> inf"),
        ("gamma", lp.Lifetimes([800, 900], event=[0, 1], count=[20, 4]), "alpha -> inf"),
        ("lognormal", lp.Lifetimes([3, 3, 3]), "sigma -> 0"),
    ],
)
def test_a_refusal_names_the_tail(family, data, tail, method):
    with pytest.raises(lp.DataError, match=f"improper.*does not die away as {tail}"):
        lp.fit(data, family, method)


def test_nuts_leaves_an_influential_unit_out_by_quadrature():
    times = np.append(TIMES[:9], 3000.0)
    rest = times.sum() - times  # the predictive law is a Lomax
    expected = stats.lomax.logpdf(times, 9, scale=rest)
    with pytest.warns(lp.ConvergenceWarning, match="quadrature left it out instead"):
        found = lp.fit(times, "exponential", seed=1).loo().pointwise
    assert found[-1] == pytest.approx(expected[-1], abs=1e-3)


def test_draws_that_underflow_are_not_ok(monkeypatch):
    from lindley_pm.bayes.kernel.sampler_model import SamplerModel

    def lost(self, free, seed, links=SamplerModel.links):
        return np.where(free < -1.7, -1e3, links(self, free, seed))

    monkeypatch.setattr(SamplerModel, "links", lost)
    with pytest.warns(lp.ConvergenceWarning, match="Monte Carlo error cannot be computed"):
        lp.fit(TIMES, "exponential", seed=1)
