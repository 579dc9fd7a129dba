"""The ranking of families and methods."""

import pickle
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lindley_pm as lp
from lindley_pm.data import nonparametric
from tests.families.own_family import LogLogistic
from tests.workflow.cases import CONTINUOUS, COUNTS, fit, observed, times

COLUMNS = "family method status elpd se elpd_diff dse weight loglik aic bic ks message"
ZEROS = [0, 0, 0.4, 1.1, 1.9, 2.5, 4, 7]


@cache
def ranking():
    families = ["quasi_lindley", "weibull", "lindley", "lognormal"]
    return lp.compare(times("failures50"), families, ["quadrature", "map", "mle"], seed=1)


def test_each_row_holds_the_figures_of_its_own_fit():
    table, x = ranking().table, times("failures50")
    assert list(table) == COLUMNS.split() and len(table) == 12
    assert table.elpd.is_monotonic_decreasing and table.weight.sum() == pytest.approx(1)
    pointwise = [
        ranking().fits[key].loo().pointwise for key in zip(table.family, table.method, strict=True)
    ]
    gaps = np.array(pointwise) - pointwise[0]
    assert_allclose(table.elpd_diff, gaps.sum(axis=1), atol=1e-9)
    assert_allclose(table.dse, np.sqrt(50 * gaps.var(axis=1)), atol=1e-9)
    for row in table.itertuples():
        alone = fit(x, row.family, row.method)
        assert ranking().fits[row.family, row.method].params == alone.params
        assert (row.status, row.elpd, row.se) == (alone.status, alone.loo().elpd, alone.loo().se)
        assert (row.loglik, row.aic, row.bic) == (alone.loglik, alone.aic, alone.bic)
        assert row.ks == pytest.approx(stats.kstest(x, alone.dist.cdf).statistic)


def test_the_table_agrees_with_arviz_on_the_posteriors():
    from lindley_pm.bayes.arviz_versions import az

    x, families = times("failures50"), ["weibull", "lindley", "lognormal"]
    result = lp.compare(x, families, "quadrature", seed=1)
    options = {} if az.__version__.startswith("0.") else {"round_to": "none"}
    peer = az.compare({name: result.fits[name, "quadrature"].idata for name in families}, **options)
    table = result.table.set_index("family")
    assert list(peer.index) == list(table.index)
    # ArviZ estimates from 4,000 draws what the quadrature integrates.
    assert_allclose(peer["elpd" if options else "elpd_loo"], table.elpd, atol=0.2)
    assert_allclose(-peer.elpd_diff.abs(), table.elpd_diff, atol=0.2)
    assert_allclose(peer[["se", "dse"]].astype(float), table[["se", "dse"]], rtol=0.03)
    assert_allclose(peer.weight.astype(float), table.weight, atol=0.03)


def test_the_weights_are_the_best_blend():
    table = ranking().table
    keys = zip(table.family, table.method, strict=True)
    densities = np.exp([ranking().fits[key].loo().pointwise for key in keys])
    # At the optimum, no fit would raise the blend's score by taking more of the weight.
    assert (densities / (table.weight.to_numpy() @ densities)).mean(axis=1).max() < 1.002


def test_the_text_explains_the_table():
    result = ranking()
    text = " ".join(repr(result).split())
    assert result.best is result.fits["weibull", "quadrature"]
    assert "weibull by quadrature predicts best" in text and "cannot tell it apart" in text
    assert "boundary: the method has no interior optimum" in result.summary(all_rows=True)
    assert "alpha -> inf" in result.table.query("status == 'boundary'").message.item()
    clear = lp.compare(times("carbon"), ["weibull", "lindley"], "map", eta=2)
    assert "clearly worse" in clear.conclusion and "eta = 2" in repr(clear)
    assert clear.best.params == fit("carbon", "weibull", "map", eta=2).params


def test_an_untrusted_fit_is_never_quietly_best():
    x = times("failures50")
    result = lp.compare(x, ["quasi_lindley", "lindley"], "mle")
    assert result.table.family[0] == "quasi_lindley" and result.best.family == "lindley"
    assert "quasi_lindley by mle scores higher, but its status is boundary" in result.conclusion
    alone = lp.compare(x, "quasi_lindley", "mle")
    assert alone.best.status == "boundary" and "No ranked fit can be trusted" in alone.conclusion
    far_ahead = lp.compare(times("carbon"), ["quasi_lindley", "exponential"], "mle").conclusion
    assert far_ahead.endswith("its status is boundary.")


def test_a_failure_keeps_its_row_and_the_others_go_on():
    class Broken(LogLogistic):
        name = "broken"

        def logpdf(self, xp, x, c, scale):
            raise KeyError("a typo")

    result = lp.compare(observed("right"), [Broken, "weibull", "gamma"], ["mle", "mom"])
    table = result.table.set_index(["family", "method"])
    assert list(table.status) == ["ok"] * 2 + ["failed"] * 4 and len(result.fits) == 2
    assert table.message["broken", "mle"] == "KeyError: 'a typo'"
    assert "needs complete data" in table.message["weibull", "mom"]
    assert table.iloc[2:].drop(columns=["status", "message"]).isna().all(axis=None)
    assert sum("needs complete data" in note for note in result.notes) == 1


def test_the_default_families_on_data_with_zeros():
    result = lp.compare(ZEROS, methods="mle")
    table = result.table.set_index("family")
    refused = {"lindley_exponential", "generalized_exponential", "weibull", "gamma", "lognormal"}
    refused |= {"loglogistic"}
    assert set(table.index) >= set(CONTINUOUS) and not set(table.index) & set(COUNTS)
    assert set(table.index[table.status == "failed"]) & set(CONTINUOUS) == refused
    assert sum("row 1: the density" in note for note in result.notes) == 1
    assert np.isnan(table.elpd["nadarajah_haghighi"]) and table.elpd.max() < 0
    assert result.best.status == "ok"


def test_a_posterior_that_spikes_on_zeros_is_refused():
    table = lp.compare(ZEROS, ["nadarajah_haghighi", "lindley"], "quadrature").table
    assert list(table.status) == ["ok", "failed"] and "improper" in table.message[1]


def test_count_families():
    x = np.random.default_rng(1).poisson(6.0, 80)
    table = lp.compare(np.append(x, 0), "counts", "mle").table
    assert set(table.family) >= set(COUNTS) and table.family[0] == "poisson"
    assert all(table.family[table.status == "failed"].str.startswith("zero_truncated"))
    assert (table.status == "failed").sum() == 3


def test_waic_ranks_the_posteriors_only():
    result = lp.compare(times("failures50"), "quasi_lindley", ["mle", "quadrature"], ic="waic")
    table = result.table
    assert table.elpd[0] == pytest.approx(-155.06682, abs=0.02) and "WAIC" in result.conclusion
    assert np.isnan(table.elpd[1]) and "Not ranked" in table.message[1]


def test_priors_reach_their_own_family():
    import pymc as pm

    x, priors = times("failures20"), {"Exponential": {"lam": pm.Gamma.dist(30, 10)}}
    fits = lp.compare(x, ["exponential", "lindley"], ["quadrature", "mle"], priors=priors).fits
    median = stats.gamma.median(50, scale=1 / (10 + x.sum()))
    assert fits["exponential", "quadrature"].params["lam"] == pytest.approx(median, rel=1e-3)
    assert fits["lindley", "quadrature"].prior == "Jeffreys"


def test_data_too_few_to_rank_are_ordered_by_aic():
    result = lp.compare([1, 2, 3], ["exponential", "lindley"], "mle", event=[0, 1, 0])
    assert result.best is None and "No fit could be ranked" in result.conclusion
    assert result.table.aic.is_monotonic_increasing and result.table.elpd.isna().all()


def test_large_data_name_their_approximations_and_share_one_curve(monkeypatch):
    calls, estimate = [], nonparametric.estimate
    monkeypatch.setattr(nonparametric, "estimate", lambda rows: calls.append(1) or estimate(rows))
    x = np.random.default_rng(1).exponential(size=21_000)
    result = lp.compare(x, ["exponential", "lindley"], ["mle", "map"])
    assert "one-step approximation" in result.notes[0] and "pseudo-BMA" in result.notes[1]
    assert result.best.family == "exponential" and len(calls) == 1


def test_a_comparison_is_immutable_and_pickles():
    result = ranking()
    copy = pickle.loads(pickle.dumps(result))
    table = result.table
    table["elpd"] = 0.0
    assert copy.table.equals(result.table) and repr(copy) == repr(result)
    assert copy.best is copy.fits["weibull", "quadrature"]
    with pytest.raises(AttributeError):
        result.best = None
    with pytest.raises(TypeError):
        result.fits.clear()


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"data": [1, -2, 3]}, lp.DataError, "row 2: the time -2 is negative"),
        ({"data": [2, 2, 2]}, lp.DataError, "at least 2 distinct values"),
        ({"event": [0, 0, 0], "methods": ["mom", "mle"]}, lp.DataError, "right-censored"),
        ({"families": []}, ValueError, "at least one family"),
        ({"methods": []}, ValueError, "at least one method"),
        ({"families": ["poisson", "gamma"]}, ValueError, "cannot be ranked against a density"),
        ({"ic": "aic"}, ValueError, "Unknown ic"),
        ({"ic": "waic"}, lp.MethodError, "applies to nuts and quadrature, not to mle"),
        ({"eta": 2}, lp.MethodError, "eta= applies to map"),
        ({"priors": {"gamma": {"alpha": 1}}}, lp.MethodError, "priors= applies to nuts"),
        ({"priors": {"alpha": 1}}, ValueError, "a dict for each family"),
        ({"priors": {"gama": {}}}, ValueError, "Did you mean 'gamma'"),
        ({"priors": {"gamma": {"shape": 1}}}, ValueError, "gamma takes alpha, beta"),
    ],
)
def test_bad_input(options, error, cause):
    with pytest.raises(error, match=cause):
        lp.compare(**{"data": [1, 2, 4], "methods": "mle"} | options)


def test_the_weights_are_the_same_with_and_without_arviz():
    from tests.workflow.arviz_stacking import stacking_weights

    families = ["lindley", "weibull", "lognormal", "emdl"]
    result = lp.compare(lp.load_dataset("wheaton"), families, "mle")
    pointwise = np.array([result.fits[name, "mle"].loo().pointwise for name in result.table.family])
    assert_allclose(result.table.weight, stacking_weights(pointwise), atol=1e-3)


def test_a_family_with_tied_failures_is_ranked():
    data = lp.Lifetimes([800, 900, 1000], event=[1, 1, 0], count=[1, 30, 9])
    result = lp.compare(data, ["weibull", "lognormal", "lindley", "exponential"], "quadrature")
    assert list(result.table.family) == ["lognormal", "weibull", "lindley", "exponential"]
    assert result.table.elpd_diff[2] == pytest.approx(-57, abs=0.5)


def test_the_conclusion_names_each_family_that_has_no_score():
    families = ["exponential", "lognormal", "weibull", "lindley"]
    result = lp.compare([1, 1, 1, 3], families, "quadrature")
    unranked = result.table[result.table.elpd.isna()]
    assert set(unranked.family) == {"lognormal", "weibull"} and set(unranked.status) == {"ok"}
    assert unranked.message.str.contains("Not ranked.*too few").all()
    assert "says nothing about {} and {},".format(*unranked.family) in result.conclusion


@pytest.mark.parametrize("value", [np.inf, -np.inf, np.nan])
def test_a_score_that_is_not_finite_has_a_reason(value, monkeypatch):
    from lindley_pm.bayes.posterior import RowScores
    from lindley_pm.bayes.quadrature import Quadrature

    scores = RowScores(np.full(3, value), np.zeros(3), "exact leave-one-out")
    monkeypatch.setattr(Quadrature, "loo", lambda self: scores)
    result = lp.compare([1, 2, 4], "lindley", "quadrature")
    assert result.best is None and result.table.message[0].startswith("Not ranked. A unit")


def test_stacking_where_each_row_has_one_fit_that_explains_it():
    from lindley_pm.workflow.ranking import _best_blend

    shares = np.array([0.9, 0.0999, 0.0001])
    assert_allclose(_best_blend(np.eye(3), shares), shares, rtol=1e-4)


def test_a_stacking_search_that_stops_short_gives_no_weights(monkeypatch):
    monkeypatch.setattr("lindley_pm.workflow.ranking._MOST_STACKING_STEPS", 1)
    result = lp.compare(times("carbon"), ["weibull", "lindley"], "mle")
    assert result.table.weight.isna().all() and "did not converge" in result.notes[0]
