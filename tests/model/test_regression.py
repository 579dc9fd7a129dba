"""Point fits with covariates, against the reference file, lifelines and closed forms."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lifelines import LogNormalAFTFitter, WeibullAFTFitter, datasets
from numpy.testing import assert_allclose
from scipy import optimize, stats

import lindley_pm as lp
from lindley_pm.classical.estimates import STATUSES
from lindley_pm.classical.objectives import Objective
from lindley_pm.classical.search.slopes import problem_at
from lindley_pm.classical.search.verdict import judge
from lindley_pm.model.samples import Samples
from lindley_pm.numerics.newton import Summits
from tests.workflow.cases import CONTINUOUS, COUNTS, DESIGNS, fit, observed, values

ROWS = json.loads((Path(__file__).parents[1] / "reference" / "regression.json").read_text())
REMISSION = lp.load_dataset("remission")


def with_covariates(data, **columns):
    entry = None if np.isneginf(data.entry).all() else data.entry
    return lp.Lifetimes.from_intervals(
        data.lower, data.upper, entry, data.count, covariates=columns
    )


@pytest.mark.parametrize("row", ROWS, ids=lambda r: f"{r['family']}-{r['formula']}-{r['fixed']}")
def test_reference_fits(row):
    result = fit(row["data"], row["family"], formula=row["formula"], fixed=row["fixed"])
    assert result.status == "ok" and list(result.params) == list(row["params"])
    assert dict(result.params) == pytest.approx(row["params"], rel=1e-5)
    assert dict(result.standard_errors()) == pytest.approx(row["standard_errors"], rel=1e-3)
    assert result.loglik == pytest.approx(row["loglik"], abs=1e-5)
    assert result.fixed == row["fixed"]


def assert_same_as(peer, result):
    ours = {"lambda_": "beta", "mu_": "mu"}
    assert result.loglik == pytest.approx(peer.log_likelihood_, abs=1e-4)
    assert result.loglik >= peer.log_likelihood_ - 1e-9
    for (parameter, term), row in peer.summary.iterrows():
        if parameter in ours:
            name = f"{ours[parameter]}:{term}"
            assert result.params[name] == pytest.approx(row["coef"], abs=0.01 * row["se(coef)"])
            assert result.standard_errors()[name] == pytest.approx(row["se(coef)"], rel=2e-3)


@pytest.mark.parametrize(
    ("family", "peer"), [("weibull", WeibullAFTFitter), ("lognormal", LogNormalAFTFitter)]
)
def test_lifelines_agrees(family, peer):
    lung = datasets.load_lung()[["time", "status", "age", "sex", "ph.ecog"]].dropna()
    for frame in (lung, datasets.load_rossi()):
        time, event, *columns = frame.columns
        data = lp.Lifetimes(frame[time], frame[event], covariates=frame[columns])
        assert_same_as(
            peer().fit(frame, time, event), fit(data, family, formula=" + ".join(columns))
        )
    rng = np.random.default_rng(1)
    x = rng.normal(size=80)
    life = 8 * np.exp(0.5 * x) * rng.weibull(1.7, 80)
    frame = pd.DataFrame({"low": np.floor(life) + 0.01, "high": np.floor(life) + 1.01, "x": x})
    data = lp.Lifetimes.from_intervals(frame.low, frame.high, covariates=frame[["x"]])
    assert_same_as(
        peer().fit_interval_censoring(frame, "low", "high"), fit(data, family, formula="x")
    )


@pytest.mark.parametrize("design", DESIGNS)
def test_a_formula_on_every_parameter_gives_each_group_its_own_fit(design):
    data, group = observed(design), np.arange(60) // 30
    result = fit(with_covariates(data, g=group), "gamma", formula={"alpha": "g", "beta": "g"})
    rows = np.array([data.lower, data.upper, np.maximum(data.entry, 0)])
    apart = [fit(lp.Lifetimes.from_intervals(*rows[:, group == g]), "gamma") for g in (0, 1)]
    assert result.loglik == pytest.approx(sum(own.loglik for own in apart), abs=1e-6)
    law = result.distribution({"g": [0, 1]})
    assert_allclose(
        list(law.params.values()), np.transpose([values(own) for own in apart]), rtol=1e-4
    )


@pytest.mark.parametrize("family", CONTINUOUS + COUNTS)
def test_every_family_recovers_a_doubling_or_nests_the_plain_fit(family):
    time = np.array([1, 2, 2, 3, 4, 5, 7, 9, 13, 20.0])
    data = lp.Lifetimes(np.append(time, 2 * time), covariates={"g": np.arange(20) // 10})
    plain, result = fit(data, family), fit(data, family, formula="g")
    assert result.status != "not_converged" and result.loglik > plain.loglik
    try:
        ratios = result.time_ratios(kind="wald")
    except lp.MethodError as error:
        assert "has no rate or scale" in str(error)
    else:
        assert ratios.estimate["g"] == pytest.approx(2, rel=1e-5)
        assert result.loglik == pytest.approx(
            2 * fit(time, family).loglik - 10 * np.log(2), abs=1e-5
        )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("family", "method"), [("weibull", "mle"), ("lie1", "map_unconstrained"), ("lindley", "map")]
)
def test_units_origins_reference_levels_and_grouping_change_nothing(seed, family, method):
    rng = np.random.default_rng(seed)
    x, g, count = rng.uniform(0, 3, 30), rng.choice(list("abc"), 30), rng.integers(1, 4, 30)
    time, event = np.exp(0.4 * x + (g == "b")) * rng.weibull(2, 30), rng.random(30) < 0.8
    grouped = lp.Lifetimes(time, event, count=count, covariates={"x": x, "g": g})
    order, unit = rng.permutation(np.arange(30).repeat(count)), 10.0 ** rng.integers(-6, 7)
    renamed = {"a": "z", "b": "y", "c": "w"}
    columns = {"x": unit * (x[order] + 1e4), "g": [renamed[level] for level in g[order]]}
    single = lp.Lifetimes(time[order], event[order], covariates=columns)
    for formula in ("x * g", "bs(x, df=4) + g"):
        first, second = (fit(data, family, method, formula=formula) for data in (grouped, single))
        assert (first.status, first.loglik) == (
            second.status,
            pytest.approx(second.loglik, abs=1e-5),
        )
        medians = (
            first.distribution({"x": 1.5, "g": "b"}).median(),
            second.distribution({"x": unit * (1.5 + 1e4), "g": "y"}).median(),
        )
        assert medians[0] == pytest.approx(medians[1], rel=1e-4)


def test_the_exponential_has_closed_forms():
    result = fit(REMISSION, "exponential", formula="group")
    treated = (REMISSION.covariates.group != "placebo").to_numpy()
    (d0, t0), (d1, t1) = (
        (np.isfinite(REMISSION.upper[g]).sum(), REMISSION.lower[g].sum())
        for g in (treated, ~treated)
    )

    def excess(b):  # the profile of the log hazard ratio, less its cut-off
        value = d1 * b + (d0 + d1) * (np.log((d0 + d1) / (t0 + t1 * np.exp(b))) - 1)
        return value - result.loglik + stats.chi2.ppf(0.95, 1) / 2

    best = np.log(d1 / t1 * t0 / d0)
    ends = [optimize.brentq(excess, best, best + side) for side in (-3, 3)]
    assert_allclose(result.interval().loc["lam:group[T.placebo]"], ends, rtol=1e-4)
    assert_allclose(
        result.time_ratios().loc["group[T.placebo]"],
        np.exp(-np.array([best, *ends[::-1]])),
        rtol=1e-4,
    )
    profile = result.profile("lam:group[T.placebo]", ends)
    assert_allclose(profile.relative, -stats.chi2.ppf(0.95, 1) / 2, rtol=1e-4)

    failed, time = np.isfinite(REMISSION.upper), REMISSION.lower
    rates = (np.where(treated, d0, d1) - failed) / (np.where(treated, t0, t1) - time)
    assert_allclose(result.loo().pointwise, failed * np.log(rates) - rates * time, rtol=1e-5)
    assert_allclose(result.residuals().lower, np.where(treated, d0 / t0, d1 / t1) * time, rtol=1e-6)
    # The penalty 1 / lam, at the mean row, takes half a failure from each of the equal groups.
    penalized = fit(REMISSION, "exponential", "map", formula="group")
    rates = penalized.distribution({"group": ["6-MP", "placebo"]}).params["lam"]
    assert_allclose(rates, [(d0 - 0.5) / t0, (d1 - 0.5) / t1], rtol=1e-5)


@pytest.mark.parametrize("resampling", ["nonparametric", "parametric"])
def test_a_bootstrap_is_near_the_profile(resampling):
    result = fit(REMISSION, "weibull", formula="group")
    table, profile = result.interval(resampling=resampling, replications=300), result.interval()
    assert (np.abs(table - profile).max(axis=1) < 0.25 * (profile.upper - profile.lower)).all()


def test_goodness_of_fit_is_that_of_the_residuals():
    rng = np.random.default_rng(2)
    x = rng.normal(size=80)
    data = lp.Lifetimes(np.exp(3 * x) * rng.weibull(4, 80), covariates={"x": x})
    right, wrong = (fit(data, family, formula="x") for family in ("weibull", "exponential"))
    uniform = right.distribution({"x": x}).cdf(data.lower)
    table = right.gof(replications=39)
    assert table.statistic["ks"] == pytest.approx(stats.kstest(uniform, "uniform").statistic)
    assert (table.pvalue > 0.05).all() and (wrong.gof(replications=39).pvalue < 0.05).all()


@pytest.mark.parametrize("method", ["mle", "map", "map_unconstrained"])
@pytest.mark.parametrize("family", ["weibull", "lognormal", "gamma", "lindley"])
@pytest.mark.parametrize("sound", ["a", "c"])
def test_a_level_with_no_failure_is_a_boundary_that_names_its_term(family, method, sound):
    g, time = np.repeat(list("abc"), 6), np.tile([2, 3, 5, 6, 9, 14.0], 3) * np.repeat([1, 2, 3], 6)
    result = fit(lp.Lifetimes(time, g != sound, covariates={"g": g}), family, method, formula="g")
    main = next(name for name in result.params if ":" in name).partition(":")[0]
    longer = np.inf if family in ("weibull", "lognormal") else -np.inf
    expected = (
        {"g[T.c]": longer}
        if sound == "c"
        else {"Intercept": longer, "g[T.b]": -longer, "g[T.c]": -longer}
    )
    assert result.status == "boundary" and "g[T.c]" in result.message
    assert result.limits == {f"{main}:{term}": end for term, end in expected.items()}
    rest = fit(lp.Lifetimes(time[g != sound], covariates={"g": g[g != sound]}), family, formula="g")
    assert result.loglik == pytest.approx(rest.loglik, abs=1e-4)
    if method == "mle":
        ends = result.interval().loc[f"{main}:g[T.c]"]
        assert np.isinf(ends).sum() == 1 and expected["g[T.c]"] in ends.to_numpy()


@pytest.mark.parametrize("family", ["weibull", "lindley"])
def test_an_open_interval_does_not_depend_on_the_unit_of_its_column(family):
    time, sound = np.tile([2, 3, 5, 6, 9, 14.0], 2), np.repeat([0.0, 1.0], 6)
    plain, large = (
        fit(lp.Lifetimes(time, sound == 0, covariates={"x": sound * unit}), family, formula="x")
        .interval()
        .to_numpy()
        for unit in (1.0, 1e6)
    )
    assert np.isinf(plain).sum() == 1 and np.isinf(plain[-1]).any()
    assert_allclose(large[-1] * 1e6, plain[-1], rtol=1e-3)
    assert_allclose(large[:-1], plain[:-1], rtol=1e-3)


def test_an_effect_that_leaves_almost_no_scatter():
    rng = np.random.default_rng(3)
    x = rng.normal(size=30)
    logs = 5 * x + 1e-4 * rng.normal(size=30)
    result = fit(lp.Lifetimes(np.exp(logs), covariates={"x": x}), "lognormal", formula="x")
    slope, intercept = np.polyfit(x, logs, 1)
    assert result.status == "ok"
    assert_allclose(
        values(result), [intercept, slope, np.std(logs - intercept - slope * x)], rtol=1e-4
    )


def test_one_call_asks_whether_the_group_matters():
    result = lp.compare(REMISSION, ["weibull", "lognormal"], "mle", formula=["1", "group"], seed=1)
    table = result.table.set_index(["family", "formula"])
    assert table.elpd["weibull", "1"] == pytest.approx(fit(REMISSION, "weibull").loo().elpd)
    assert table.loglik["weibull", "group"] == pytest.approx(-106.57949, abs=1e-5)
    assert result.best is result.fits[result.best.family, "mle", "group"]
    assert "The best fit without covariates scores" in result.conclusion
    table = lp.compare(
        REMISSION, ["weibull", "exponential"], "mle", formula={"alpha": "group"}
    ).table
    assert list(table.status) == ["ok", "failed"] and "exponential takes lam" in table.message[1]


def test_what_covariates_rule_out():
    with pytest.raises(lp.MethodError, match=r"takes no formula.*mle, map"):
        fit(REMISSION, "lie1", "em", formula="group")
    with pytest.raises(lp.MethodError, match="this model has 3"):
        fit(REMISSION, "weibull", "quadrature", formula="group")
    with pytest.raises(lp.MethodError, match="act on a shape"):
        fit(REMISSION, "weibull", formula={"alpha": "group"}).time_ratios()
    assert fit(REMISSION, "weibull", formula="~ 1").params == fit(REMISSION, "weibull").params


def test_a_climb_that_ends_at_the_bound_of_the_offset_gets_a_verdict():
    result, first = fit(REMISSION, "weibull", formula="group"), np.zeros(1, dtype=int)
    samples = Samples.of(result._model.family, result._sample.rows)
    problem, point = problem_at(Objective(result._model), samples, result._values[:, None])
    point[-1] = problem.upper[-1]
    with np.errstate(all="ignore"):
        end = Summits(point, problem.value_at(first, point), np.array([True]), np.array([True]))
        estimates = judge(problem, first, end)[0]
    assert STATUSES[estimates.status[0]] == "boundary" and estimates.edge[:, 0].tolist() == [
        0,
        1,
        0,
    ]
