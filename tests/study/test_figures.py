"""A study's figures against hand computations, closed forms and single fits."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lindley_pm as lp
from lindley_pm.families.builtin.weibull import Weibull

TRUTH = {"alpha": 2.0, "lam": 1.0}


@pytest.fixture(scope="module")
def study():
    methods = ["mle", "map", "lse"]
    return lp.simulate("nadarajah_haghighi", TRUTH, [20, 40], methods, [0.5, 1.0], 300, seed=1)


def recording():
    """Return the Weibull family, and the list that receives its draws."""
    draws = []

    class Recording(Weibull):
        def draw(self, rng, size, *params):
            draws.append(super().draw(rng, size, *params))
            return draws[-1]

    return Recording(), draws


def test_one_row_for_each_size_method_eta_and_parameter(study):
    table = study.table
    assert len(table) == 2 * 4 * 2
    assert not table.duplicated(["n", "method", "eta", "parameter"]).any()
    assert (table["eta"].isna() == (table["method"] != "map")).all()
    assert len(study.estimates) == 2 * 4 * 300


def test_table_follows_from_the_estimates(study):
    estimates = study.estimates
    for row in study.table.itertuples():
        same_eta = estimates["eta"].isna() | (estimates["eta"] == row.eta)
        own = estimates[(estimates["n"] == row.n) & (estimates["method"] == row.method) & same_eta]
        true, ok = TRUTH[row.parameter], own["status"] == "ok"
        every, interior = own[row.parameter].to_numpy(), own[row.parameter][ok]
        expected = {
            "mean": interior.mean(),
            "mean_se": stats.sem(interior),
            "bias": interior.mean() - true,
            "relative_bias": interior.mean() / true - 1,
            "relative_bias_se": stats.sem(interior / true),
            "variance": interior.var(),
            "mse": ((interior - true) ** 2).mean(),
            "mse_se": stats.sem((interior - true) ** 2),
            "mse_all": np.mean((every - true) ** 2),
            "median_bias": np.median(every) - true,
            "median_abs_error": np.median(abs(every - true)),
            "ok": ok.mean(),
            "boundary": (own["status"] == "boundary").mean(),
            "n_ok": ok.sum(),
        }
        lower, upper = own[f"{row.parameter}_lower"], own[f"{row.parameter}_upper"]
        if row.method == "lse":
            assert row.interval == "none" and np.isnan([row.coverage, row.width]).all()
        else:
            expected["coverage"] = ((lower <= true) & (true <= upper)).sum() / 300
            expected["width"] = np.median((upper - lower).fillna(np.inf))
            expected["n_intervals"] = lower.notna().sum()
        assert {name: getattr(row, name) for name in expected} == pytest.approx(expected)


def test_a_boundary_estimate_is_the_end_of_the_range(study):
    edge = study.estimates.query("method == 'mle' and status == 'boundary'")
    assert len(edge) > 50
    assert (edge["alpha"] == np.inf).all() and (edge["lam"] == 0).all()
    assert edge["alpha_lower"].isna().all()
    row = study.table.iloc[0]
    assert row["mse_all"] == np.inf and row["mse"] < np.inf
    assert row["coverage"] <= row["ok"] < 1
    assert any("ok fits alone" in note for note in study.notes)


def test_figures_and_their_errors_match_an_exact_distribution():
    # The MLE of a lognormal's mu is normal, with variance sigma^2 / n = 1.
    count = 10_000
    row = lp.simulate("lognormal", [-3.0, 4.0], 16, "mle", replications=count, seed=1).table.iloc[0]
    quartile, covered = stats.norm.ppf(0.75), 2 * stats.t(15).cdf(1.959964 * np.sqrt(15 / 16)) - 1
    exact = {
        "bias": (0.0, 1.0),
        "relative_bias": (0.0, 1 / 3),
        "variance": (1.0, np.sqrt(2)),
        "mse": (1.0, np.sqrt(2)),
        "median_bias": (0.0, np.sqrt(np.pi / 2)),
        "median_abs_error": (quartile, 0.25 / stats.norm.pdf(quartile)),
        "coverage": (covered, np.sqrt(covered * (1 - covered))),
    }
    for name, (value, spread) in exact.items():
        error = spread / np.sqrt(count)
        assert row[name] == pytest.approx(value, abs=4 * error)
        # A median's error rests on 200 spacings, so it is itself uncertain by 7%.
        assert row[f"{name}_se"] == pytest.approx(error, rel=0.28 if "median" in name else 0.1)


@pytest.mark.parametrize(
    ("family", "params"), [("lindley_exponential", (3.0, 1.0)), ("nadarajah_haghighi", (0.5, 2.0))]
)
def test_variance_of_the_mle_approaches_the_inverse_information(family, params):
    table = lp.simulate(family, params, 2000, "mle", replications=750, seed=1).table
    limit = np.diag(np.linalg.inv(lp.distribution(family, *params).fisher_information())) / 2000
    assert (abs(table["variance"] - limit) < 4 * table["variance_se"]).all()
    assert (table["variance_se"] < 0.07 * limit).all()
    assert (abs(table["coverage"] - 0.95) < 4 * table["coverage_se"]).all()


@pytest.mark.parametrize(
    ("method", "kind"),
    [("mle", "wald"), ("mle", "wald_plain"), ("map", "profile"), ("quadrature", "wald")],
)
def test_a_replication_equals_the_single_fit_of_its_censored_sample(method, kind):
    family, draws = recording()
    options = {"censoring": 0.3, "level": 0.9, "intervals": kind, "replications": 3, "seed": 1}
    result = lp.simulate(family, [1.5, 2.0], 30, method, **options)
    life, end = draws[0][60:90], stats.weibull_min(1.5, scale=2.0).isf(0.3)
    fit = lp.fit(np.minimum(life, end), "weibull", method, event=life <= end)
    limits = fit.interval(0.9, None if method == "quadrature" else kind)
    row = result.estimates.iloc[2]
    for name, value in fit.params.items():
        found = row[[name, f"{name}_lower", f"{name}_upper"]].tolist()
        assert found == pytest.approx([value, *limits.loc[name]], rel=1e-5)


def test_a_bootstrap_interval_agrees_with_scipy():
    family, draws = recording()
    options = {"intervals": "bootstrap", "resamples": 4000, "replications": 1, "seed": 1}
    row = lp.simulate(family, [1.5, 2.0], 30, "mom", **options).estimates.iloc[0]
    shapes = np.linspace(6.0, 0.5, 2000)
    variation = stats.weibull_min.std(shapes) / stats.weibull_min.mean(shapes)
    peer = stats.bootstrap(
        (draws[0][:30],), stats.variation, method="percentile", rng=np.random.default_rng(1)
    )
    upper, lower = np.interp(peer.confidence_interval, variation, shapes)
    found = row[["alpha_lower", "alpha_upper"]].tolist()
    assert found == pytest.approx([lower, upper], abs=0.06 * (upper - lower))


def test_all_methods_see_the_same_samples():
    estimates = lp.simulate("lindley", [2.0], 10, ["mle", "mom"], seed=1).estimates
    mle, mom = estimates["theta"].to_numpy().reshape(2, -1)
    # The two coincide for this family.
    assert mle == pytest.approx(mom, rel=1e-5)
    assert len(np.unique(mle)) == 1000


def test_a_cell_does_not_depend_on_the_others(study):
    alone = lp.simulate("nadarajah_haghighi", TRUTH, 40, "map", 0.5, 300, seed=1).estimates
    among = study.estimates.query("n == 40 and eta == 0.5").reset_index(drop=True)
    pd.testing.assert_frame_equal(alone, among, check_exact=True)


def test_a_sample_without_a_failure_keeps_its_row():
    result = lp.simulate("exponential", [1.0], 3, "mle", replications=2000, seed=1, censoring=0.7)
    row, failed = result.table.iloc[0], result.estimates.query("status == 'failed'")
    assert row["failed"] == pytest.approx(0.7**3, abs=4 * np.sqrt(0.343 * 0.657 / 2000))
    assert row["n_estimates"] == 2000 - len(failed) and failed["lam"].isna().all()
    assert row["coverage"] <= row["ok"] == pytest.approx(1 - row["failed"])


def test_a_study_of_nothing_but_poor_samples_says_so():
    methods = ["map", "quadrature"]
    result = lp.simulate("weibull", [1.0, 1.0], 2, methods, 1.0, 5, seed=1, censoring=1 - 1e-9)
    assert (result.table["failed"] == 1).all() and (result.table["coverage"] == 0).all()
    assert "too poor to fit" in str(result)
    with pytest.raises(lp.MethodError, match="no ok fits"):
        result.best_eta()


def test_censored_counts_give_the_share_that_can_be_reached():
    result = lp.simulate("poisson", [3.0], 400, "mle", replications=200, seed=1, censoring=0.25)
    assert f"{stats.poisson(3.0).sf(4):.1%}" in result.notes[0]
    row = result.table.iloc[0]
    assert abs(row["bias"]) < 4 * row["bias_se"]


def test_best_eta_meets_the_closed_form():
    # The estimate of an exponential rate is (n - eta) / sum(x), whose MSE is least at eta = 2.
    result = lp.simulate("exponential", [3.0], [8, 12], "map", [0, 1, 2, 3, 4], 2000, seed=1)
    assert result.best_eta() == result.best_eta(n=8) == result.best_eta(12, "lam", "MAP") == 2.0
    assert "eta = 2 at n = 8 and 12" in result.conclusion


def test_an_eta_cannot_win_on_its_easy_samples():
    result = lp.simulate("quasi_lindley", [0.15, 0.35], 50, "map", [0.5, 2.4], 300, seed=1)
    mild, strong = result.table.query("parameter == 'alpha'").itertuples()
    assert strong.mse < mild.mse and strong.mse_all < mild.mse_all and strong.ok < 0.5 * mild.ok
    assert result.best_eta() == result.best_eta(parameter="alpha") == 0.5


def test_a_study_is_immutable_and_pickles(study):
    with pytest.raises(AttributeError):
        study.seed = 2
    with pytest.raises(TypeError):
        study.params["alpha"] = 1.0
    table, estimates = study.table, study.estimates
    table.loc[0, "mse"] = estimates.loc[0, "alpha"] = -1.0
    assert study.table.loc[0, "mse"] > 0 and study.estimates.loc[0, "alpha"] > 0
    assert str(pickle.loads(pickle.dumps(study))) == str(study)
    assert str(study).startswith("nadarajah_haghighi(alpha=2, lam=1): 300 replications, seed 1")


@pytest.mark.parametrize("what", ["table", "estimates"])
def test_csv_keeps_every_digit(study, tmp_path, what):
    study.to_csv(tmp_path / "study.csv", what)
    expected = getattr(study, what)
    exactly = dict.fromkeys(expected.select_dtypes(float), lambda text: float(text or "nan"))
    read = pd.read_csv(tmp_path / "study.csv", converters=exactly)
    pd.testing.assert_frame_equal(read, expected, check_exact=True)


def test_a_parameter_called_eta_keeps_its_own_column():
    class Renamed(Weibull):
        parameters = (lp.Parameter("beta"), lp.Parameter("eta", role="scale"))

    estimates = lp.simulate(Renamed, [2.0, 100.0], 200, "map", 0.5, 5, seed=1).estimates
    assert (estimates["eta"] == 0.5).all()
    assert estimates["eta_estimate"].between(80, 120).all()
