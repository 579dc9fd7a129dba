"""The profile likelihood beside the penalized one, and the joint region of two parameters."""

from functools import partial
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtri

from lindley_pm.errors import MethodError, match_name
from lindley_pm.numerics.namespace import Array
from lindley_pm.report.family_estimates import SideBySide, estimate_text, side_by_side
from lindley_pm.report.figures import style, surface
from lindley_pm.report.figures.subjects import Fits, all_fits
from lindley_pm.workflow.arguments import checked_share
from lindley_pm.workflow.results.point_fit import PointFit
from lindley_pm.workflow.results.posterior_fit import PosteriorFit

_LARGE = 2_000  # distinct rows; from here the curves are smooth, and each point is costly
_DRAWS_SHOWN = 600
_CURVES = {"MLE": "likelihood", "MAP": "penalized likelihood"}


def plot_profile(
    result: Fits,
    parameter: str | None = None,
    *,
    kind: str | None = None,
    ax: Axes | None = None,
    level: float = 0.95,
) -> Axes | Figure:
    """Draw the profile likelihood with the penalized one, and the joint region.

    A profile that climbs to the edge shows why an MLE does not exist. The joint panel has the
    likelihood-ratio region, the Wald ellipse of the MLE (or failing that, of the MAP) and draws
    from the posterior. Whichever of those three fits is not given is computed.

    Parameters
    ----------
    result
        A fit, several fits of one family to the same data, or a `Comparison` for its best family.
    parameter
        Draw this parameter's profile alone. By default the figure has the shape's profile and the
        joint panel, or, unless the family has two parameters, the profile of each.
    kind
        One panel: ``"profile"``, or for two parameters ``"contour"``.
    ax
        Where to draw the one panel.
    level
        The level of the cut-off line, the region and the ellipse.

    Returns
    -------
    Axes or Figure
        The Axes of one panel, or the Figure of several.
    """
    main, *others = all_fits(result)
    model, level = main._model, checked_share(level)
    if kind is not None:
        kind = match_name(kind, ("profile", "contour"), "kind of panel")
    if kind == "contour" and (not surface.has_contour(model) or parameter is not None):
        raise MethodError(
            'kind="contour" needs a family of two parameters, no covariates and no parameter=.'
        )
    which = surface.held_index(model.family)
    if parameter is not None:
        which = model.names.index(match_name(parameter, model.names, "parameter"))
    panels = ProfilePanels(side_by_side(main, others), level)
    if kind is None and parameter is None:
        chosen = list(panels.usual.values())
    else:
        chosen = [panels.contour if kind == "contour" else partial(panels.profile, which)]
    return style.draw(chosen, ax, columns=3)


class ProfilePanels:
    """The panels of `plot_profile`. `usual` holds the default ones by parameter, or "contour"."""

    def __init__(self, shown: SideBySide, level: float) -> None:
        if not isinstance(mle := shown.fits.get("MLE"), PointFit):
            raise MethodError(f"A profile needs the likelihood's maximum. {shown.absent['MLE']}")
        self.mle, self.fits, self.level, self.model = mle, shown.fits, level, mle._model
        self.peaks = {
            h: f for h, f in shown.fits.items() if h in _CURVES and isinstance(f, PointFit)
        }
        self.windows = surface.windows(mle, list(shown.fits.values()), level)
        self.size = 25 if mle.n_distinct > _LARGE or self.model.designs else 121
        names = self.model.names
        self.usual: dict[str, style.Panel] = {
            name: partial(self.profile, i) for i, name in enumerate(names)
        }
        if surface.has_contour(self.model):
            shape = names[surface.held_index(self.model.family)]
            self.usual = {shape: self.usual[shape], "contour": self.contour}

    def profile(self, which: int, ax: Axes) -> None:
        """Draw one parameter's two profiles, each relative to its own estimate."""
        parameter = self.model.parameters[which]
        links = self._links(which)
        x, cutoff = parameter.domain.from_link(links), 0.5 * ndtri(0.5 + 0.5 * self.level) ** 2
        highest = 0.0
        for i, (heading, fit) in enumerate(self.peaks.items()):
            values, top = fit.profile(parameter.name, x)["relative"].to_numpy(), 0.0
            if heading == "MAP" and fit.status != "ok":
                # An unbounded curve has no top to measure from.
                top = np.fmax.reduce(values)
            name = _CURVES[heading] + ("" if fit.eta in (None, 1.0) else f" (eta = {fit.eta:g})")
            ax.plot(x, values - top, label=name, **style.line(i))
            highest = np.fmax.reduce(values - top, initial=highest)
            self._mark_estimate(ax, heading, parameter.name, x, values - top, _marker(i))
        words = f"{100 * self.level:g}% cut-off"
        ax.axhline(-cutoff, color=style.DATA, linewidth=0.8, linestyle=":", label=words)
        self._axis(ax, "x", which)
        ax.set_ylim(-2.6 * cutoff, min(highest, 1.5 * cutoff) + 0.25 * cutoff)
        ax.set_ylabel("Relative log-likelihood")

    def _mark_estimate(
        self, ax: Axes, heading: str, name: str, x: Array, y: Array, look: dict
    ) -> None:
        fit = self.peaks[heading]
        words = style.plain(f"{heading}: {estimate_text(fit, name)}")
        if name in fit.limits:
            end = -1 if fit.limits[name] > x[-1] else 0
            look |= {"marker": ">" if end else "<", "clip_on": not -2 < y[end] <= 0.01}
            ax.plot(x[end], y[end], label=words, **look)
        elif fit.status == "ok":
            ax.plot(fit.params[name], 0.0, label=self._name(heading, name), **look)
        else:
            runs = ", ".join(estimate_text(fit, other) for other in fit.limits)
            ax.plot([], [], linestyle="none", label=f"{heading}: {runs or fit.status}")

    def _name(self, heading: str, name: str) -> str:
        """Label an interior estimate, with its value where one legend serves one profile."""
        if len(self.model.names) > 2 or self.model.designs:
            return heading
        return style.plain(f"{heading}: {name} = {estimate_text(self.fits[heading], name)}")

    def contour(self, ax: Axes) -> None:
        """Draw the likelihood-ratio region, the Wald ellipse, posterior draws and the estimates."""
        first = surface.held_index(self.model.family)
        order, percent = [first, 1 - first], f"{100 * self.level:g}%"
        links = self._links(first)
        params, values = surface.ridge_grid(self.mle, links, self.size // 2 | 1)
        drop = np.ma.masked_invalid(self.mle.loglik - values)
        if drop.shape[1] > 1:
            levels = [-np.inf, -np.log1p(-self.level)]
            ax.contourf(*params[order], drop, levels, colors=["#cfe5f2"])
            ax.fill([], [], color="#cfe5f2", label=f"{percent} likelihood region")
        if isinstance(posterior := self.fits.get("Posterior"), PosteriorFit):
            draws = np.reshape(list(posterior.draws.values()), (2, -1))
            draws = draws[order, :: max(1, draws.shape[1] // _DRAWS_SHOWN)]
            words = "posterior draws" + ("" if posterior.status == "ok" else " (not_converged)")
            ax.plot(*draws, ".", color=style.DATA, markersize=2, alpha=0.45, label=words)
        interior = [(i, h, f) for i, (h, f) in enumerate(self.peaks.items()) if f.status == "ok"]
        for i, heading, fit in interior:
            name = self._name(heading, self.model.names[first])
            ax.plot(*np.take(list(fit.params.values()), order), label=name, zorder=3, **_marker(i))
        for i, heading, fit in interior[:1]:
            outline, on_links = surface.ellipse(fit, self.level)
            words = f"{percent} ellipse, {heading}" + " (link scale)" * on_links
            ax.plot(*outline[order], color=style.COLOURS[i], linestyle="-.", lw=1.2, label=words)
        self._axis(ax, "x", first)
        self._axis(ax, "y", 1 - first)

    def _links(self, which: int) -> Array:
        low, high = self.windows[which]
        return np.linspace(low, high, self.size)

    def _axis(self, ax: Axes, axis: Literal["x", "y"], which: int) -> None:
        parameter, window = self.model.parameters[which], self.windows[which]
        scale: str = parameter.domain.link
        if scale == "identity" or (scale == "logit" and np.ptp(window) < 3):
            scale = "linear"
        style.set_scale(ax, axis, scale, *parameter.domain.from_link(window))
        ax.set(**{f"{axis}label": style.plain(parameter.name)})


def _marker(i: int) -> dict:
    """Return a large marker for the MLE and a small one for the MAP, as they often coincide."""
    return style.points(i, 6.0 if i else 10.0) | {
        "markeredgecolor": "white",
        "markeredgewidth": 0.6,
    }
