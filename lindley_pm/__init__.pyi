# The public names. Editors and type checkers read them here, and so does __init__.py.

import collections.abc as _abc
import typing as _t

from .data import Lifetimes as Lifetimes
from .data import list_datasets as list_datasets
from .data import load_dataset as load_dataset
from .data import read_lifetimes as read_lifetimes
from .distributions.bambi_families import bambi_family as bambi_family
from .distributions.classes import pymc_class as pymc_class
from .distributions.lig_classes import LiG1 as LiG1
from .distributions.lig_classes import LiG2 as LiG2
from .distributions.priors import jeffreys_prior as jeffreys_prior
from .errors import BoundaryWarning as BoundaryWarning
from .errors import ConvergenceWarning as ConvergenceWarning
from .errors import DataError as DataError
from .errors import MethodError as MethodError
from .families.base import Family as Family
from .families.composing import cure as cure
from .families.composing import exponentiated as exponentiated
from .families.composing import inverse as inverse
from .families.composing import marshall_olkin as marshall_olkin
from .families.composing import power as power
from .families.composing import transmuted as transmuted
from .families.frozen import FrozenDistribution as FrozenDistribution
from .families.frozen import distribution as distribution
from .families.parameters import Parameter as Parameter
from .families.registry import lig1 as lig1
from .families.registry import lig2 as lig2
from .families.registry import list_families as list_families
from .families.registry import register_family as register_family
from .report.export import write_table as write_table
from .report.figures import plot_compare as plot_compare
from .report.figures import plot_fit as plot_fit
from .report.figures import plot_forecast as plot_forecast
from .report.figures import plot_life_stress as plot_life_stress
from .report.figures import plot_probability as plot_probability
from .report.figures import plot_profile as plot_profile
from .report.figures import plot_quantile as plot_quantile
from .report.figures import plot_residuals as plot_residuals
from .report.figures import plot_study as plot_study
from .report.figures import plot_survival as plot_survival
from .report.figures import plot_time_ratios as plot_time_ratios
from .report.figures import plot_ttt as plot_ttt
from .report.page import write_report as write_report
from .study.result import Study as Study
from .study.simulation import simulate as simulate
from .workflow.comparison import compare as compare
from .workflow.fitting import fit as fit
from .workflow.many import fit_many as fit_many
from .workflow.results.compared import Comparison as Comparison
from .workflow.results.elpd import Elpd as Elpd
from .workflow.results.fit import Fit as Fit
from .workflow.results.point_fit import PointFit as PointFit
from .workflow.results.posterior_fit import PosteriorFit as PosteriorFit

__version__: str
_P = _t.ParamSpec("_P")

class _PyMCClass(_t.Generic[_P]):
    def __init__(self, parameters: _abc.Callable[_P, object]) -> None: ...
    def __call__(self, name: str, *args: _P.args, **kwargs: _P.kwargs) -> _t.Any: ...
    def dist(self, *args: _P.args, **kwargs: _P.kwargs) -> _t.Any: ...
    def __getattr__(self, name: str) -> _t.Any: ...

# The PyMC classes, from the list of built-in families. `make stub` writes all that follows.
Lindley = _PyMCClass(lambda theta, **kwargs: ...)
QuasiLindley = _PyMCClass(lambda alpha, theta, **kwargs: ...)
NadarajahHaghighi = _PyMCClass(lambda alpha, lam, **kwargs: ...)
LindleyExponential = _PyMCClass(lambda theta, lam, **kwargs: ...)
EMDL = _PyMCClass(lambda theta, beta, **kwargs: ...)
LiE1 = _PyMCClass(lambda lam, theta, **kwargs: ...)
LiE2 = _PyMCClass(lambda lam, theta, **kwargs: ...)
LiPa1 = _PyMCClass(lambda lam, nu, **kwargs: ...)
LiPa2 = _PyMCClass(lambda lam, nu, **kwargs: ...)
LiSL1 = _PyMCClass(lambda lam, theta, **kwargs: ...)
LiSL2 = _PyMCClass(lambda lam, theta, **kwargs: ...)
GeneralizedExponential = _PyMCClass(lambda alpha, theta, **kwargs: ...)
ExponentialGeometric = _PyMCClass(lambda p, beta, **kwargs: ...)
ExponentialPoisson = _PyMCClass(lambda lam, beta, **kwargs: ...)
DiscreteLindley = _PyMCClass(lambda theta, **kwargs: ...)
ModifiedDiscreteLindley = _PyMCClass(lambda theta, **kwargs: ...)
ZeroTruncatedDiscreteLindley = _PyMCClass(lambda theta, **kwargs: ...)
ZeroTruncatedModifiedDiscreteLindley = _PyMCClass(lambda theta, **kwargs: ...)
Gompertz = _PyMCClass(lambda c, b, **kwargs: ...)
Lomax = _PyMCClass(lambda alpha, lam, **kwargs: ...)
LogLogistic = _PyMCClass(lambda alpha, beta, **kwargs: ...)
PowerLindley = _PyMCClass(lambda alpha, theta, **kwargs: ...)
ExponentiatedLindley = _PyMCClass(lambda alpha, theta, **kwargs: ...)
InverseLindley = _PyMCClass(lambda theta, **kwargs: ...)
InversePowerLindley = _PyMCClass(lambda alpha, theta, **kwargs: ...)
MarshallOlkinLindley = _PyMCClass(lambda alpha, theta, **kwargs: ...)
TransmutedLindley = _PyMCClass(lambda alpha, theta, **kwargs: ...)
WeightedLindley = _PyMCClass(lambda alpha, theta, **kwargs: ...)
ExponentiatedPowerLindley = _PyMCClass(lambda alpha, beta, theta, **kwargs: ...)
ExtendedPowerLindley = _PyMCClass(lambda alpha, beta, theta, **kwargs: ...)
GeneralizedLindley = _PyMCClass(lambda alpha, beta, theta, **kwargs: ...)
PoissonLindley = _PyMCClass(lambda theta, **kwargs: ...)
ZeroTruncatedPoissonLindley = _PyMCClass(lambda theta, **kwargs: ...)
