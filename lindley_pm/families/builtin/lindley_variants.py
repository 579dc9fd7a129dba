"""The Lindley variants that are one or two combinators around the Lindley law."""

from dataclasses import replace

from lindley_pm.families.builtin.lindley import LINDLEY
from lindley_pm.families.combinators.distortions import Exponentiated, MarshallOlkin, Transmuted
from lindley_pm.families.combinators.time_changes import Inverse, Power

_L = ", where L(x) = (1 + theta x / (1 + theta)) exp(-theta x)"

POWER_LINDLEY = Power(LINDLEY).named(
    "power_lindley", "Ghitany et al. (2013)", "S(x) = L(x^alpha)" + _L
)
EXPONENTIATED_LINDLEY = Exponentiated(LINDLEY).named(
    "exponentiated_lindley", "Nadarajah et al. (2011)", "F = (1 - L)^alpha" + _L
)
INVERSE_LINDLEY = Inverse(LINDLEY).named(
    "inverse_lindley", "Sharma et al. (2015)", "F(x) = L(1 / x)" + _L
)
INVERSE_POWER_LINDLEY = Power(Inverse(LINDLEY)).named(
    "inverse_power_lindley", "Barco et al. (2016)", "F(x) = L(x^-alpha)" + _L
)
TRANSMUTED_LINDLEY = Transmuted(LINDLEY).named(
    "transmuted_lindley", "Merovci (2013)", "F = (1 - L) (1 + alpha L)" + _L
)
MARSHALL_OLKIN_LINDLEY = MarshallOlkin(LINDLEY).named(
    "marshall_olkin_lindley", "Ghitany et al. (2012)", "S = alpha L / (1 - (1 - alpha) L)" + _L
)

_both = Power(Exponentiated(LINDLEY))
_alpha, _beta, _theta = _both.parameters
EXPONENTIATED_POWER_LINDLEY = _both.declaring(_alpha, replace(_beta, name="beta"), _theta).named(
    "exponentiated_power_lindley", "Ashour and Eltehiwy (2015)", "F(x) = (1 - L(x^alpha))^beta" + _L
)
# Towards the power-function law the prior falls as beta, and the ridge widens as 1 / beta.
EXPONENTIATED_POWER_LINDLEY.improper_as = "beta -> 0 and alpha -> inf"
