"""Lindley-family lifetime distributions for PyMC, with honest Bayesian and classical fits."""

from importlib import import_module as _import_module
from typing import Any as _Any

__version__ = "0.1.0"

# Names load on first use, so that importing the package loads neither PyMC nor matplotlib.
_MODULES = {
    "errors": "BoundaryWarning ConvergenceWarning DataError MethodError",
    "families.base": "Family",
    "families.parameters": "Parameter",
    "families.registry": "lig1 lig2 list_families register_family",
    "families.frozen": "FrozenDistribution distribution",
    "data": "Lifetimes list_datasets load_dataset read_lifetimes",
    "distributions.classes": """
        pymc_class Lindley QuasiLindley NadarajahHaghighi LindleyExponential EMDL LiE1 LiE2 LiPa1
        LiPa2 LiSL1 LiSL2 GeneralizedExponential ExponentialGeometric ExponentialPoisson
        DiscreteLindley ModifiedDiscreteLindley ZeroTruncatedDiscreteLindley
        ZeroTruncatedModifiedDiscreteLindley
    """,
    "distributions.lig_classes": "LiG1 LiG2",
    "distributions.priors": "jeffreys_prior",
    "workflow.fitting": "fit",
    "workflow.results.fit": "Fit",
    "workflow.results.point_fit": "PointFit",
    "workflow.results.posterior_fit": "PosteriorFit",
    "workflow.results.elpd": "Elpd",
    "workflow.many": "fit_many",
    "workflow.comparison": "Comparison compare",
    "study.simulation": "simulate",
    "study.result": "Study",
    "report.figures": "plot_compare plot_fit plot_profile plot_study plot_ttt",
    "report.page": "write_report",
    "report.export": "write_table",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> _Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
