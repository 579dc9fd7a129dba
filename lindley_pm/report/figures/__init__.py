"""Figures in matplotlib. None changes a global setting, and none needs pyplot if given `ax`."""

from lindley_pm.report.figures.fit_plot import plot_fit
from lindley_pm.report.figures.profile_plot import plot_profile
from lindley_pm.report.figures.ranking_plot import plot_compare
from lindley_pm.report.figures.study_plot import plot_study
from lindley_pm.report.figures.ttt_plot import plot_ttt

__all__ = ["plot_compare", "plot_fit", "plot_profile", "plot_study", "plot_ttt"]
