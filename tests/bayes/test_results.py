"""What a posterior fit offers."""

import copy
import pickle

import numpy as np
import pymc as pm
import pytest
from scipy import optimize, stats

import lindley_pm as lp
from lindley_pm.bayes.arviz_versions import az
from lindley_pm.bayes.nuts import Nuts
from tests.bayes.brute_force import LEVELS, both, log_likelihood
from tests.bayes.samples import COUNTS, KINDS, MIXED, TIMES, censored_at

RATE = stats.gamma(len(TIMES), scale=1 / TIMES.sum())  # the exponential's Jeffreys posterior


def test_idata_holds_the_log_likelihood_of_every_unit():
    for fit in both(MIXED, "weibull"):
        alpha, beta = (fit.idata.posterior[name].values[..., None] for name in fit.params)
        with np.errstate(all="ignore"):
            expected = log_likelihood(stats.weibull_min(alpha, scale=beta), MIXED)
        terms = fit.idata.log_likelihood["time"]
        assert terms.sizes["unit"] == MIXED.n
        np.testing.assert_allclose(terms.sum("unit"), expected, rtol=1e-7)


def test_arviz_summarises_and_plots():
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    fit = lp.fit(TIMES, "exponential", seed=1, draws=400)
    assert float(az.summary(fit.idata).loc["lam", "mean"]) == pytest.approx(RATE.mean(), abs=0.01)
    assert float(az.rhat(fit.idata)["lam"]) == pytest.approx(fit.diagnostics.loc["lam", "r_hat"])
    az.plot_trace(fit.idata)
    az.plot_energy(fit.idata)
    assert len(plt.get_fignums()) == 2
    plt.close("all")


def test_the_shortest_interval():
    law = stats.gamma(3, scale=1 / TIMES[:3].sum())
    below = optimize.brentq(lambda p: np.diff(law.pdf(law.ppf([p, p + 0.9])))[0], 1e-6, 0.0999)
    edge = stats.expon(scale=1 / TIMES[0])
    for n, expected in ((3, law.ppf([below, below + 0.9])), (1, [0.0, edge.ppf(0.9)])):
        for fit, share in zip(both(TIMES[:n], "exponential"), (0.005, 0.1), strict=True):
            found = fit.interval(0.9, "hdi").loc["lam"]
            np.testing.assert_allclose(found, expected, atol=share * np.ptp(expected))


@pytest.mark.parametrize(
    ("what", "at", "of_rate"),
    [
        ("sf", 4.0, lambda lam: np.exp(-4.0 * lam)),
        ("hazard", 4.0, lambda lam: lam),
        ("quantile", 0.1, lambda lam: -np.log(0.9) / lam),
        ("mean", None, lambda lam: 1.0 / lam),
    ],
)
def test_predictions(what, at, of_rate):
    expected = np.sort(of_rate(RATE.ppf(LEVELS)))
    for fit, share in zip(both(TIMES, "exponential"), (0.005, 0.1), strict=True):
        found = fit.predict(what, at)[["lower", "estimate", "upper"]].to_numpy()[0]
        np.testing.assert_allclose(found, expected, atol=share * np.ptp(expected))


def test_quadrature_draws_follow_the_posterior():
    draws = lp.fit(TIMES, "exponential", "quadrature", seed=1).idata.posterior["lam"]
    assert stats.kstest(draws.values.ravel(), RATE.cdf).pvalue > 0.001


@pytest.mark.parametrize("priors", [None, {"lam": pm.Gamma.dist(2.0, 1.0)}], ids=["own", "given"])
def test_a_fit_pickles_and_copies(priors):
    for fit in both(TIMES, "exponential", priors=priors):
        draws = fit.idata.posterior["lam"].values
        for twin in (pickle.loads(pickle.dumps(fit)), copy.deepcopy(fit)):
            assert (twin.summary(), twin.loo().elpd) == (fit.summary(), fit.loo().elpd)
            np.testing.assert_array_equal(twin.idata.posterior["lam"], draws)


def test_a_short_run_is_not_ok():
    with pytest.warns(lp.ConvergenceWarning, match="ESS"):
        fit = lp.fit(TIMES, "weibull", draws=50, seed=1)
    assert fit.status == "not_converged"
    assert fit.idata.posterior.sizes["draw"] == 50
    with pytest.warns(lp.ConvergenceWarning, match="elpd is unreliable"):
        fit.loo()


def test_chains_that_agree_but_miss_part_of_the_posterior_are_not_ok(monkeypatch):
    from lindley_pm.bayes.kernel.sampler_model import SamplerModel

    links = SamplerModel.links
    monkeypatch.setattr(SamplerModel, "links", lambda self, x, seed: links(self, -np.abs(x), seed))
    monkeypatch.setattr(Nuts, "_shortcomings", lambda self: ([], 1, 0.9))
    with pytest.warns(lp.ConvergenceWarning, match="no draw in a part that holds"):
        lp.fit(TIMES, "weibull", seed=1)


@pytest.mark.parametrize("name", sorted(KINDS.keys() - {"mixed"}))
def test_predictive_samples_resemble_the_data(name):
    idata = lp.fit(KINDS[name], "weibull", "quadrature", seed=1, draws=100).posterior_predictive()
    new, seen = idata.posterior_predictive["time"].values, idata.observed_data["time"].values
    assert new.shape == (4, 100, KINDS[name].n)
    lower, upper = np.quantile(new.mean(axis=-1), [0.01, 0.99])
    assert lower <= seen.mean() <= upper
    assert (new > KINDS[name].entry).all()
    if name in ("right", "99% censored"):
        assert new.max() == seen.max()


def test_predictive_counts_are_whole():
    fit = lp.fit(censored_at(COUNTS, 8), "poisson", "quadrature", seed=1, draws=100)
    assert set(fit.posterior_predictive().posterior_predictive["time"].values.flat) <= set(range(9))


def test_rows_of_no_known_design_predict_lifetimes():
    fit = lp.fit(MIXED, "weibull", "quadrature", seed=1, draws=250)
    with pytest.raises(lp.MethodError, match="censored=False"):
        fit.posterior_predictive()
    idata = fit.posterior_predictive(censored=False)
    alpha, beta = (idata.posterior[name].values[..., None] for name in fit.params)
    law, entry = stats.weibull_min(alpha, scale=beta), np.repeat(MIXED.entry, MIXED.count)
    uniform = law.sf(idata.posterior_predictive["time"].values) / law.sf(entry)
    assert stats.kstest(uniform.ravel(), "uniform").pvalue > 0.001


def test_idata_is_saved_with_the_statistics_that_arviz_looks_for(tmp_path):
    fit = lp.fit(TIMES, "exponential", seed=1)
    fit.idata.to_netcdf(str(tmp_path / "fit.nc"))
    saved = az.from_netcdf(str(tmp_path / "fit.nc"))
    np.testing.assert_array_equal(saved.posterior["lam"], fit.idata.posterior["lam"])
    found = saved.sample_stats
    assert (found["n_steps"] >= 2 ** (found["tree_depth"] - 1.0)).all()
    assert not found["reached_max_treedepth"].any()
    if hasattr(az, "diagnose"):
        assert "treedepth" in az.diagnose(fit.idata, return_diagnostics=True)[1]
