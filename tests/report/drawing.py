"""Samples to draw, and ways to read back what a figure holds."""

import warnings
from functools import cache
from itertools import combinations

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import lindley_pm as lp


def fitted(data, family, method="mle", **options):
    data = lp.load_dataset(data) if isinstance(data, str) else data
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lp.BoundaryWarning)
        return lp.fit(data, family, method, seed=1, **options)


@cache
def comparison():
    families = ["weibull", "lie1", "gamma", "lindley", "emdl", "lisl2"]
    return lp.compare(lp.load_dataset("carbon"), families, ["mle", "map"], seed=1)


@cache
def averaged():
    families = ["weibull", "generalized_exponential", "exponential"]
    return lp.compare(lp.load_dataset("failures50"), families, "quadrature", seed=1)


@cache
def grouped():
    return fitted("remission", "exponential", formula="group")


@cache
def accelerated():
    return fitted("motorettes", "lognormal", formula="arrhenius(celsius)")


@cache
def study():
    settings = {"n": [20, 60], "eta": [0.5, 1.0], "replications": 40, "seed": 1}
    return lp.simulate("quasi_lindley", {"alpha": 1.0, "theta": 0.5}, **settings)


def axes():
    return Figure().add_subplot()


def curve(ax, label):
    """Return x and y of the one line whose label starts so."""
    (line,) = (line for line in ax.lines if line.get_label().startswith(label))
    return line.get_xydata().T


def bars(ax):
    """Return the heights and the edges of the histogram."""
    return ax.patches[0].get_data()[:2]


def misplaced_text(figure):
    """Return the pairs of texts that overlap, and the texts that leave the figure."""
    FigureCanvasAgg(figure).draw()
    texts = [*figure.texts, *(text for legend in figure.legends for text in legend.texts)]
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis):
            low, high = np.sort(axis.get_view_interval())
            ticks = zip(axis.get_majorticklabels(), axis.get_majorticklocs(), strict=True)
            texts += [axis.label, axis.offsetText, *(t for t, at in ticks if low <= at <= high)]
    boxes = [(text.get_text(), text.get_window_extent()) for text in texts if text.get_text()]
    page = figure.bbox.padded(1)
    outside = [name for name, b in boxes if not (page.contains(*b.min) and page.contains(*b.max))]
    return outside + [(a, b) for (a, one), (b, two) in combinations(boxes, 2) if one.overlaps(two)]
