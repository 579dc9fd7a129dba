"""The LiG families: the last (1) or first (2) failure among a discrete Lindley number."""

from collections.abc import Hashable
from dataclasses import replace

from lindley_pm.families.base import Family
from lindley_pm.families.builtin.exponential import EXPONENTIAL
from lindley_pm.families.builtin.lig_baselines import Logistic, Pareto
from lindley_pm.families.builtin.lindley import LINDLEY
from lindley_pm.families.combinators.compounding import Compound, Extreme
from lindley_pm.families.combinators.derived import check_nesting
from lindley_pm.families.combinators.latent_counts import LindleyCount
from lindley_pm.families.parameters import Parameter

MAXIMUM = Extreme(LindleyCount(), largest=True)
MINIMUM = Extreme(LindleyCount(), largest=False)

_DESCRIPTION = """The {which} of a zero-truncated discrete Lindley number of {baseline} lifetimes.

f(x) = f0(x) phi'({tail}(x)), where phi(u) is proportional to a u / (1 - lam u) + b u / (1 - lam u)^2,
a = 1 - lam + (2 lam - 1) log(lam) and b = -(1 - lam) log(lam).

The baseline: {definition}"""  # noqa: E501


class LiG(Compound):
    """A LiG family over a continuous baseline."""

    source = "Kadić et al. (2023)"

    def __init__(
        self,
        extreme: Extreme,
        baseline: Family,
        class_name: str | None = None,
        upper_limit: str | None = None,
    ) -> None:
        if baseline.discrete:
            raise ValueError(f"A LiG baseline must be continuous, and {baseline.name} is a count.")
        kind = f"LiG{1 if extreme.largest else 2}"
        check_nesting(kind.lower(), baseline)
        self.extreme, self.baseline, self.support = extreme, baseline, baseline.support
        self._class_name = class_name or kind + baseline.class_name
        self.name = class_name.lower() if class_name else f"{kind.lower()}({baseline.name})"
        # With no limiting law, lam -> 1 moves the lifetime slowly, so the search goes further.
        search = None if upper_limit else (1e-8, 1.0 - 1e-12)
        if baseline == LINDLEY and not extreme.largest:
            upper_limit = "Lomax(2) in x + x^2/2"  # which is neared slowly too
        lam = Parameter("lam", "unit", "shape", baseline.name, upper_limit, search)
        self.parameters = (lam, *(_inherited(p, baseline) for p in baseline.parameters))
        rate = f"with rate {self.names[1]}." if baseline == EXPONENTIAL else ""
        self._description = _DESCRIPTION.format(
            which="maximum" if extreme.largest else "minimum",
            baseline=baseline.name,
            tail="F0" if extreme.largest else "S0",
            definition=f"exponential {rate}" if rate else baseline.description,
        )

    def _identity(self) -> Hashable:
        return super()._identity(), self.extreme.largest


def _inherited(parameter: Parameter, baseline: Family) -> Parameter:
    """Rename a baseline's parameter away from the count's, and carry its limiting laws over."""
    name = parameter.name
    if name.endswith("lam"):
        name = "theta" if baseline == EXPONENTIAL else f"baseline_{name}"
    lower, upper = (
        law and f"LiG of {law}" for law in (parameter.lower_limit, parameter.upper_limit)
    )
    return replace(parameter, name=name, lower_limit=lower, upper_limit=upper)


NAMED_LIG = (
    LiG(MAXIMUM, EXPONENTIAL, "LiE1"),
    LiG(MINIMUM, EXPONENTIAL, "LiE2", upper_limit="Lomax(2)"),
    LiG(MAXIMUM, Pareto(), "LiPa1"),
    LiG(MINIMUM, Pareto(), "LiPa2", upper_limit="log-Lomax(2)"),
    LiG(MAXIMUM, Logistic(), "LiSL1"),
    LiG(MINIMUM, Logistic(), "LiSL2"),
)
