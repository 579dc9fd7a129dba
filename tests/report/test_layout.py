"""What holds for every figure: labels, room for its text, and no change to global settings."""

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import lindley_pm as lp
from tests.report.drawing import (
    accelerated,
    averaged,
    comparison,
    fitted,
    grouped,
    misplaced_text,
    study,
)

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

WIDE = np.append(0, np.geomspace(1e-5, 1e5, 60))
COUNTS = [1, 1, 2, 3, 5, 8, 13, 80]
CURED = lp.Lifetimes([1, 2, 4, 50], [1, 1, 1, 0], count=[2, 1, 1, 9])
FIGURES = {
    "several fits": (4, lambda: lp.plot_fit(comparison())),
    "wide": (4, lambda: lp.plot_fit(fitted(WIDE, "lipa2"))),
    "counts": (4, lambda: lp.plot_fit(fitted(COUNTS, "zero_truncated_modified_discrete_lindley"))),
    "boundary": (2, lambda: lp.plot_profile(fitted("failures20", "nadarajah_haghighi"))),
    "logit": (2, lambda: lp.plot_profile(fitted("quakes", "emdl"))),
    "three": (3, lambda: lp.plot_profile(fitted("failures20", lp.lig1("weibull")))),
    "ttt": (1, lambda: lp.plot_ttt(comparison())),
    "ranking": (1, lambda: lp.plot_compare(comparison())),
    "survival": (1, lambda: lp.plot_survival(averaged())),
    "paper": (1, lambda: lp.plot_probability(accelerated(), covariates={"celsius": [130, 170]})),
    "quantile": (1, lambda: lp.plot_quantile(averaged())),
    "forecast": (1, lambda: lp.plot_forecast(averaged(), [1, 5], count=40)),
    "groups": (2, lambda: lp.plot_fit(grouped())),
    "ratios": (1, lambda: lp.plot_time_ratios(grouped())),
    "stress": (1, lambda: lp.plot_life_stress(accelerated())),
    "cured": (4, lambda: lp.plot_fit(fitted(CURED, "cure(exponential)"))),
    "study": (8, lambda: lp.plot_study(study())),
}


@pytest.fixture(autouse=True)
def no_window():
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.mark.parametrize("name", FIGURES)
def test_layout(name):
    panels, draw = FIGURES[name]
    settings = dict(matplotlib.rcParams)
    drawn = draw()
    assert isinstance(drawn, Axes if panels == 1 else Figure)
    figure = drawn.figure
    assert len(figure.axes) == panels
    assert all(ax.get_xlabel() and ax.get_ylabel() for ax in figure.axes)
    assert misplaced_text(figure) == []
    assert dict(matplotlib.rcParams) == settings


@pytest.mark.parametrize(("name", "shown"), [("a$x_$b.csv", True), ("寿命.csv", False)])
def test_a_file_name_is_text_or_absent(tmp_path, name, shown):
    (tmp_path / name).write_text("time\n1.5\n2.5\n4\n")
    figure = lp.plot_fit(fitted(lp.read_lifetimes(tmp_path / name), "lindley"))
    # As a formula the first would not parse, and the font lacks the letters of the second.
    assert misplaced_text(figure) == []
    assert figure.get_suptitle() == name * shown
