"""The PyMC class of every family, made from the family's own formulas."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, ClassVar

import pymc as pm
from pymc.distributions.continuous import PositiveContinuous

from lindley_pm.distributions.random_variable import FamilyRV
from lindley_pm.families.base import Family
from lindley_pm.families.registry import BUILT_IN, RIVALS, FamilyLike, get_family
from lindley_pm.numerics.namespace import Tensor

_DIST_OPTIONS = ("shape", "size", "rng", "return_next_rng", "dims", "initval")
_EXAMPLE_VALUES = {"positive": 1.5, "nonnegative": 1.5, "unit": 0.4, "signed": 0.4, "real": 0.5}
_SUPPORTS = {
    "positive": "x >= 0",
    "real": "-inf < x < inf",
    "counts": "m = 0, 1, 2, ...",
    "positive_counts": "m = 1, 2, 3, ...",
}
_DOCSTRING = """{description}

Support: {support}.{source}

Parameters
----------
{parameters}

Examples
--------
>>> import pymc as pm
>>> import lindley_pm as lp
>>> x = pm.draw({access}.dist({values}, size=50), random_seed=1)
>>> with pm.Model() as model:
...     params = lp.jeffreys_prior("{name}")
...     observed = {access}("x", *params, observed=x)
"""


class _FamilyDistribution:
    """What the classes share. It stands apart from PyMC's metaclass, which would register it."""

    dist: ClassVar[Callable[..., Tensor]]

    @classmethod
    def logp(cls, value: Tensor, *args: Tensor, **kwargs: Tensor) -> Tensor:
        """Return the log density, or the log probability of a count."""
        return pm.logp(cls.dist(*args, **kwargs), value)

    @classmethod
    def logcdf(cls, value: Tensor, *args: Tensor, **kwargs: Tensor) -> Tensor:
        """Return log P(X <= value)."""
        return pm.logcdf(cls.dist(*args, **kwargs), value)

    @classmethod
    def logccdf(cls, value: Tensor, *args: Tensor, **kwargs: Tensor) -> Tensor:
        """Return log P(X > value)."""
        return pm.logccdf(cls.dist(*args, **kwargs), value)

    @classmethod
    def icdf(cls, value: Tensor, *args: Tensor, **kwargs: Tensor) -> Tensor:
        """Return the quantile at the probability `value`."""
        return pm.icdf(cls.dist(*args, **kwargs), value)


def _bind(family: Family, args: tuple[Tensor, ...], kwargs: dict[str, Any]) -> list[Tensor]:
    """Return the parameters in order, taking the named ones out of `kwargs`."""
    needs = f"{family.class_name} takes {', '.join(p.describe() for p in family.parameters)}"
    if len(args) > len(family.names):
        raise TypeError(f"Too many parameters ({len(args)}): {needs}.")
    given = dict(zip(family.names, args, strict=False))
    for name in list(kwargs):
        if name in given:
            raise TypeError(f"Parameter {name!r} is given twice: {needs}.")
        if name in family.names:
            given[name] = kwargs.pop(name)
        elif name not in _DIST_OPTIONS:
            raise TypeError(f"Unknown parameter {name!r}: {needs}.")
    for name in family.names:
        if given.get(name) is None:
            raise TypeError(f"Missing parameter {name!r}: {needs}.")
    return [given[name] for name in family.names]


def pymc_class(family: FamilyLike) -> Any:
    """Return the PyMC distribution class of a family.

    Parameters
    ----------
    family
        A family or its name. It may be one of your own, or come from a combinator such as `power`.

    Returns
    -------
    type
        A subclass of `pymc.Distribution` that takes the family's parameters, in order or by name.
        For exponential, weibull, gamma, lognormal and poisson it is PyMC's own class.
    """
    family = get_family(family)
    return getattr(pm, family.class_name) if family in RIVALS else formula_class(family)


@cache
def formula_class(family: Family) -> Any:
    """Return the class made from the family's formulas, even where PyMC has one of its own."""
    name = family.class_name
    metaclass: Any = type(FamilyRV)
    rv_type = metaclass(
        f"{name}RV",
        (FamilyRV,),
        {
            "__module__": __name__,
            "__qualname__": f"{name}.rv_type",  # where pickle finds it
            "family": family,
            "name": family.name,
            "extended_signature": f"[rng],[size]{',()' * len(family.names)}->[rng],()",
            "_print_name": (name, f"\\operatorname{{{name}}}"),
        },
    )
    base = {"positive": PositiveContinuous, "real": pm.Continuous}.get(family.support, pm.Discrete)

    def dist(cls: type, *args: Tensor, **kwargs: Any) -> Tensor:
        """Return the distribution outside a model. Takes the parameters, and shape or size."""
        return base.dist.__func__(cls, _bind(family, args, kwargs), **kwargs)

    members: dict[str, Any] = {
        "dist": classmethod(dist),
        "__module__": __name__,
        "__doc__": _docstring(family),
        "rv_type": rv_type,
        "rv_op": rv_type.rv_op,
    }
    with suppress(ValueError):  # a parameter called "lambda" can stand in no signature
        dist.__dict__["__signature__"] = signature_of("cls", *family.names)
        members["__signature__"] = signature_of("name", *family.names)
    return type(base)(name, (_FamilyDistribution, base), members)


def signature_of(*names: str) -> inspect.Signature:
    """Return the signature that `help` and editors show: these names, and PyMC's options."""
    named = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in names]
    return inspect.Signature([*named, inspect.Parameter("kwargs", inspect.Parameter.VAR_KEYWORD)])


def _docstring(family: Family) -> str:
    rows = (
        f"{p.name} : tensor_like of float\n    {p.role.capitalize()}, {p.describe()}."
        for p in family.parameters
    )
    return _DOCSTRING.format(
        description=family.description,
        support=_SUPPORTS[family.support],
        source=f" Source: {family.source.rstrip('.')}." if family.source else "",
        parameters="\n".join(rows),
        access=f"lp.{family.class_name}"
        if family in BUILT_IN
        else f'lp.pymc_class("{family.name}")',
        values=", ".join(f"{p.name}={_EXAMPLE_VALUES[p.range]}" for p in family.parameters),
        name=family.name,
    )


# A user's family may take over a name in the registry, but not these.
globals().update({f.class_name: formula_class(f) for f in BUILT_IN if f not in RIVALS})
