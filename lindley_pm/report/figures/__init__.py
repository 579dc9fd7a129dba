"""Figures in matplotlib. None changes a global setting, and none needs pyplot if given `ax`."""

from lindley_pm.report.figures.answer_plots import plot_forecast, plot_quantile
from lindley_pm.report.figures.curves import plot_probability, plot_survival
from lindley_pm.report.figures.fit_plot import plot_fit
from lindley_pm.report.figures.profile_plot import plot_profile
from lindley_pm.report.figures.ranking_plot import plot_compare
from lindley_pm.report.figures.regression_plots import (
    plot_life_stress,
    plot_residuals,
    plot_time_ratios,
)
from lindley_pm.report.figures.study_plot import plot_study
from lindley_pm.report.figures.ttt_plot import plot_ttt

__all__ = [
    "plot_compare",
    "plot_fit",
    "plot_forecast",
    "plot_life_stress",
    "plot_probability",
    "plot_profile",
    "plot_quantile",
    "plot_residuals",
    "plot_study",
    "plot_survival",
    "plot_time_ratios",
    "plot_ttt",
]
