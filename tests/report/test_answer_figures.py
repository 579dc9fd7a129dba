"""The figures of predictions, and of what covariates do, draw what outside formulas give."""

import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from numpy.testing import assert_allclose
from scipy import stats

import lindley_pm as lp
from tests.report.drawing import accelerated, averaged, axes, curve, fitted, grouped

TIMES, EVENTS = np.array([3.0, 5, 8, 9, 12, 15, 20]), np.array([1, 0, 1, 1, 0, 1, 0])
PAPERS = {
    "weibull": ("log", lambda p: np.log(-np.log1p(-p))),
    "lognormal": ("log", stats.norm.ppf),
    "exponential": ("linear", lambda p: -np.log1p(-p)),
}


def test_the_band_of_an_exponential_posterior():
    ax = lp.plot_survival(fitted(TIMES, "exponential", "quadrature", event=EVENTS), ax=axes())
    rates = stats.gamma.ppf([0.025, 0.5, 0.975], 4, scale=1 / TIMES.sum())
    x, y = curve(ax, "exponential")
    assert_allclose(y, np.exp(-rates[1] * x), rtol=1e-3)
    band = ax.collections[0].get_paths()[0].vertices
    assert_allclose(np.unique(band[band[:, 0] == 20, 1]), np.exp(-20 * rates[::-2]), rtol=2e-3)


@pytest.mark.parametrize("paper", PAPERS)
def test_a_family_is_straight_on_its_own_paper(paper):
    # These times span under a decade, where other figures turn to a linear axis.
    ax = lp.plot_probability(fitted(TIMES + 20, paper, event=EVENTS), paper, ax=axes())
    scale, forward = PAPERS[paper]
    p = np.array([0.1, 0.5])
    assert ax.get_xscale() == scale
    assert_allclose(ax.yaxis.get_transform().transform(p), forward(p))
    line = curve(ax, paper).T
    low, high = ax.get_ylim()
    x, y = ax.transData.transform(line[(line[:, 1] > low) & (line[:, 1] < high)]).T
    assert len(x) > 10 and np.corrcoef(x, y)[0, 1] > 1 - 1e-9


def test_plotting_positions_allow_for_censoring():
    x, y = curve(lp.plot_probability(fitted(TIMES, "gamma", event=EVENTS), ax=axes()), "failures")
    peer = KaplanMeierFitter().fit(TIMES, EVENTS)
    assert_allclose(x, TIMES[EVENTS == 1])
    assert_allclose(y, 1 - (peer.predict(x).to_numpy() + peer.predict(x - 0.1).to_numpy()) / 2)


def test_each_family_stands_under_the_average():
    ax, result = lp.plot_quantile(averaged(), 0.05, ax=axes()), averaged()
    names = [text.get_text().split()[0] for text in ax.get_yticklabels()]
    assert names == ["average", *result.weights.index] and "B5 life (weeks)" in ax.get_xlabel()
    sources = [result, *(result.fits[name, "quadrature"] for name in names[1:])]
    expected = np.vstack([source.predict("quantile", 0.05) for source in sources])
    assert_allclose(ax.lines[0].get_xdata(), expected[:, 0])
    assert_allclose([bar[:, 0] for bar in ax.collections[0].get_segments()], expected[:, 1:])


def test_the_forecast_of_an_exponential():
    fit = fitted(TIMES, "exponential", "quadrature", event=EVENTS)
    x, y = curve(lp.plot_forecast(fit, 30, ax=axes()), "expected")
    assert_allclose(y, 3 * (1 - (TIMES.sum() / (TIMES.sum() + x)) ** 4), rtol=1e-3)


def test_each_group_is_drawn_over_its_own_units():
    ax, data = lp.plot_survival(grouped(), ax=axes()), grouped().data
    steps = [line for line in ax.lines if line.get_drawstyle() == "steps-post"]
    for line, (group, rate) in zip(
        steps, {"6-MP": 9 / 359, "placebo": 21 / 182}.items(), strict=True
    ):
        x, y = curve(ax, f"group = {group}")
        assert_allclose(y, np.exp(-rate * x), rtol=1e-5)
        own = (data.covariates["group"] == group).to_numpy()
        peer = KaplanMeierFitter().fit(data.lower[own], np.isfinite(data.upper[own]))
        assert_allclose(line.get_ydata(), peer.predict(line.get_xdata()))


def test_time_ratios_and_residuals():
    ax = lp.plot_time_ratios(grouped(), ax=axes())
    assert_allclose(ax.lines[0].get_xdata(), (182 / 21) / (359 / 9), rtol=1e-5)
    x, y = curve(lp.plot_residuals(fitted(TIMES, "exponential"), ax=axes()), "exponential")
    assert_allclose([x, y], [TIMES / TIMES.mean(), -np.log(1 - (np.arange(7) + 0.5) / 7)], 1e-6)


def test_life_against_stress_reaches_the_setting():
    ax = lp.plot_life_stress(accelerated(), covariates={"celsius": 130}, ax=axes())
    x, y = curve(ax, "B10")
    intercept, slope, sigma = accelerated().params.values()
    assert (x[0], x[-1]) == (130, 220) and ax.get_ylabel() == "Time (hours)"
    assert_allclose(np.log(y), intercept + slope * 11604.518 / (x + 273.15) - 1.2815516 * sigma)
    assert len(curve(ax, "failed")[0]) == 17


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda: lp.plot_probability(averaged(), "wiebull"), "Did you mean 'weibull'"),
        (lambda: lp.plot_quantile(averaged(), 10), "between 0 and 1"),
        (lambda: lp.plot_forecast(averaged(), 1, ax=axes()), "still running"),
        (lambda: lp.plot_life_stress(grouped()), "numeric column"),
        (lambda: lp.plot_time_ratios(averaged()), "no formula"),
        (lambda: lp.plot_fit(grouped(), "qq"), "no one distribution"),
    ],
)
def test_refusals(draw, cause):
    with pytest.raises(ValueError, match=cause):
        draw()
