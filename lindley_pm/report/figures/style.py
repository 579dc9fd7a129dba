"""What all figures share: colours, axes, legends and the layout of panels."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal, cast

import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lindley_pm.numerics.namespace import Array

Panel = Callable[[Axes], None]

# Okabe and Ito's colours. Each comes with its own dashes and marker, for print in grey.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
_MARKERS = "os^Dv<>P"
DATA, SHADE = "#444444", "#dddddd"
PANEL_SIZE = 4.4, 3.2  # inches; its text stays legible across a phone
SINGLE = 6.0, 3.9  # a panel that is a figure of its own
_LEGEND_LINE, _LEGEND_LETTER = 0.19, 0.068  # inches


def line(i: int) -> dict[str, Any]:
    """Return the look of the i-th curve."""
    return {"color": COLOURS[i % len(COLOURS)], "linestyle": _DASHES[i % len(_DASHES)]}


def points(i: int, size: float = 4.0) -> dict[str, Any]:
    """Return the look of the i-th set of points."""
    marker = _MARKERS[i % len(_MARKERS)]
    return {"color": line(i)["color"], "marker": marker, "markersize": size, "linestyle": "none"}


def plain(text: str) -> str:
    """Keep matplotlib from reading a name as a formula."""
    return text.replace("$", r"\$")


def in_unit(name: str, unit: str | None) -> str:
    """Name an axis, with the unit if it is known."""
    return f"{name} ({plain(unit)})" if unit else name


def range_of(values: Array) -> tuple[str, float, float]:
    """Return the scale and the range that show these finite values, with a margin."""
    low, high = values.min(), values.max()
    if low > 0:
        margin = max(high / low, 1.01) ** 0.06
        return "log", low / margin, high * margin
    margin = 0.06 * (high - low) or 1.0
    return "linear", low - margin, high + margin


def intervals(ax: Axes, names: Sequence[str], rows: Array, marks: Sequence[float] = ()) -> None:
    """Draw a row for each estimate with its limits. An arrow ends one that leaves the axis."""
    known = np.append(rows[:, 0], marks)
    known, ends = (x[np.isfinite(x)] for x in (known, rows.ravel()))
    if not len(known):
        raise ValueError("Every estimate is infinite, so there is nothing to draw.")
    if known.min() > 0:
        # One far limit must not squeeze the rest into a corner.
        ends = ends[(ends > known.min() / 100) & (ends < known.max() * 100)]
    scale, low, high = range_of(np.append(known, ends))
    y, (estimate, lower, upper) = np.arange(len(names)), rows.T
    ax.hlines(y, np.maximum(lower, low), np.minimum(upper, high), COLOURS[0], linewidth=1.6)
    ax.plot(estimate, y, **points(0, 5.5))
    for beyond, edge, marker in ((lower < low, low, "<"), (upper > high, high, ">")):
        if beyond.any():  # an empty line that is not clipped would stretch the layout
            ax.plot([edge] * beyond.sum(), y[beyond], marker, color=COLOURS[0], clip_on=False)
    set_scale(ax, "x", scale, low, high, strict=True)
    ax.set_yticks(y, map(plain, names), fontsize=9)
    ax.set_ylim(len(names) - 0.4, -0.6)


def set_scale(
    ax: Axes, which: Literal["x", "y"], scale: str, low: float, high: float, strict: bool = False
) -> None:
    """Give an axis its scale and range, with few enough labels that they never touch.

    A logarithmic axis of under a decade is drawn as a linear one, unless it is to be `strict`.
    """
    axis, short = ax.xaxis if which == "x" else ax.yaxis, high < 10 * low
    if scale == "log" and short and not strict:
        scale = "linear"
    ax.set(**{f"{which}scale": scale})
    ax.set(**{f"{which}lim": (low, high)})
    if scale == "linear":
        axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
        ax.ticklabel_format(axis=which, scilimits=(-3, 5), useOffset=high - low < 1e-6 * abs(high))
    elif scale == "log" and short:
        even = ticker.MaxNLocator(4, steps=[1, 2, 5, 10])
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)) if high > 3.5 * low else even)
        axis.set_minor_locator(ticker.NullLocator())
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    elif scale == "log":
        # Labels of six digits leave no room for more than one in each decade.
        steps = (1, 3) if high < (300 if high < 1e5 else 30) * low else (1,)
        axis.set_major_locator(ticker.LogLocator(subs=steps, numticks=6))
        if len(steps) > 1 or 1e-4 < low < high < 1e5:
            axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    elif scale == "logit":
        axis.set_major_locator(ticker.LogitLocator(nbins=6))
        axis.set_major_formatter(ticker.FuncFormatter(_probability))
    axis.set_minor_formatter(ticker.NullFormatter())


def _probability(p: float, _: int) -> str:
    return f"{p:.4g}" if p < 0.99995 else f"1 − {1 - p:.0e}"


def draw(
    panels: Sequence[Panel],
    ax: Axes | None,
    *,
    columns: int = 2,
    title: str | None = None,
    size: tuple[float, float] = PANEL_SIZE,
) -> Axes | Figure:
    """Draw the panels on a new figure, or the only one on `ax`. Return the Axes if there is one."""
    if ax is not None:
        if len(panels) > 1:
            raise ValueError(f"ax= holds one panel, and this figure has {len(panels)}. Give kind=.")
        panels[0](ax)
        if ax.get_legend_handles_labels()[1]:
            ax.legend(fontsize="small")
        return ax
    import matplotlib.pyplot as plt

    figure = plt.figure(layout="constrained")
    try:
        fill(figure, panels, columns, size)
    except Exception:
        plt.close(figure)
        raise
    if len(panels) == 1:
        return figure.axes[0]
    if title and _can_write(title):
        figure.suptitle(title, parse_math=False, usetex=False)
    return figure


def draw_one(panel: Panel, ax: Axes | None, size: tuple[float, float] = PANEL_SIZE) -> Axes:
    """Draw a figure of one panel."""
    return cast(Axes, draw([panel], ax, size=size))


def fill(figure: Figure, panels: Sequence[Panel], columns: int, size: tuple[float, float]) -> None:
    """Lay the panels out, with one legend below them, where it hides nothing."""
    columns = min(columns, len(panels))
    rows = math.ceil(len(panels) / columns)
    entries: dict[str, Artist] = {}
    for i, panel in enumerate(panels):
        panel(ax := figure.add_subplot(rows, columns, i + 1))
        ax.spines[["top", "right"]].set_visible(False)
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    width, height = columns * size[0], rows * size[1]
    if entries:
        widest = _LEGEND_LETTER * max(map(len, entries)) + 0.65
        across = max(1, int(width / widest))
        figure.legend(
            entries.values(),
            entries,
            loc="outside lower center",
            ncols=across,
            fontsize=9,
            frameon=False,
            columnspacing=1.2,
        )
        width = max(width, widest)
        height += _LEGEND_LINE * math.ceil(len(entries) / across)
    figure.set_size_inches(width, height)


def _can_write(text: str) -> bool:
    """Say whether the font has every letter. Matplotlib would warn, and draw empty boxes."""
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    return all(font.get_char_index(ord(letter)) for letter in text)
