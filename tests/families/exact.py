"""The published formulas, written naively in mpmath with digits enough to outlast cancellation."""

import mpmath
import numpy as np
from scipy import special

mp = mpmath.mp.clone()
mp.dps = 400


def _quasi_lindley(x, alpha, theta):
    return (1 + theta * x / (1 + alpha)) * mp.exp(-theta * x)


def _lindley_exponential(x, theta, lam):
    g = 1 - mp.exp(-lam * x)
    return 1 - g**theta * (1 + theta - theta * mp.log(g)) / (1 + theta)


def _phi(u, q, a, b):
    def series(u):
        return a * u / (1 - q * u) + b * u / (1 - q * u) ** 2

    return series(u) / series(1)


def _lig(largest, baseline):
    def sf(x, lam, *rest):
        terms = lam, 1 - lam + (2 * lam - 1) * mp.log(lam), -(1 - lam) * mp.log(lam)
        s0 = baseline(x, *rest)
        return 1 - _phi(1 - s0, *terms) if largest else _phi(s0, *terms)

    return sf


def _modified(m, theta):
    # The sum of theta^2 (1 - theta)^j (j + 2) / (1 + theta) over j > m.
    return (1 - theta) ** (m + 1) * (1 + theta * (m + 2)) / (1 + theta)


def _zero_truncated(sf):
    return lambda m, theta: sf(m, theta) / sf(0, theta)


def _discrete_lindley(m, theta):
    return _quasi_lindley(m + 1, theta, theta)


def _exponential(x, lam):
    return mp.exp(-lam * x)


def _pareto(x, nu):
    return (1 + x) ** -nu


def _logistic(x, theta):
    return 1 / (1 + mp.exp(theta * x))


def _weibull(x, alpha, beta):
    return mp.exp(-((x / beta) ** alpha))


def _gamma(x, alpha, beta):
    y = beta * x
    series = mp.re(mp.hyp1f1(1, alpha + 1, y, maxterms=10**6))
    return 1 - y**alpha * mp.exp(-y) / mp.gamma(alpha + 1) * series


def _lindley(x, theta):
    return _quasi_lindley(x, theta, theta)


def _gamma_mixture(x, alpha, beta, theta):
    return (theta * _gamma(x, alpha, theta) + beta * _gamma(x, alpha + 1, theta)) / (theta + beta)


def _poisson_lindley(m, theta):
    # The sum of theta^2 (j + theta + 2) / (1 + theta)^(j + 3) over j > m.
    return (theta**2 + (m + 3) * theta + 1) / (1 + theta) ** (m + 3)


COMBINATORS = {
    "power": lambda s0: lambda x, alpha, *rest: s0(x**alpha, *rest),
    "inverse": lambda s0: lambda x, *rest: 1 - s0(1 / x, *rest),
    "exponentiated": lambda s0: lambda x, alpha, *rest: 1 - (1 - s0(x, *rest)) ** alpha,
    "marshall_olkin": lambda s0: lambda x, a, *rest: a / (1 / s0(x, *rest) - (1 - a)),
    "transmuted": lambda s0: lambda x, a, *rest: 1 - (1 - (s := s0(x, *rest))) * (1 + a * s),
    "cure": lambda s0: lambda x, cure, *rest: cure + (1 - cure) * s0(x, *rest),
    "lig1": lambda s0: _lig(True, s0),
    "lig2": lambda s0: _lig(False, s0),
}

SURVIVAL = {
    "lindley": _lindley,
    "quasi_lindley": _quasi_lindley,
    "nadarajah_haghighi": lambda x, alpha, lam: mp.exp(1 - (1 + lam * x) ** alpha),
    "lindley_exponential": _lindley_exponential,
    "emdl": lambda x, theta, beta: _phi(mp.exp(-beta * x), 1 - theta, 2, 1),
    "lie1": _lig(True, _exponential),
    "lie2": _lig(False, _exponential),
    "lipa1": _lig(True, _pareto),
    "lipa2": _lig(False, _pareto),
    "lisl1": _lig(True, _logistic),
    "lisl2": _lig(False, _logistic),
    "generalized_exponential": lambda x, alpha, theta: 1 - (1 - mp.exp(-theta * x)) ** alpha,
    "exponential_geometric": lambda x, p, beta: _phi(mp.exp(-beta * x), p, 1, 0),
    "exponential_poisson": lambda x, lam, beta: mp.expm1(lam * mp.exp(-beta * x)) / mp.expm1(lam),
    "discrete_lindley": _discrete_lindley,
    "modified_discrete_lindley": _modified,
    "zero_truncated_discrete_lindley": _zero_truncated(_discrete_lindley),
    "zero_truncated_modified_discrete_lindley": _zero_truncated(_modified),
    "exponential": _exponential,
    "weibull": _weibull,
    "gamma": _gamma,
    "lognormal": lambda x, mu, sigma: mp.ncdf((mu - mp.log(x)) / sigma),
    "poisson": lambda m, mu: 1 - _gamma(1, m + 1, mu),
    "gompertz": lambda x, c, b: mp.exp(-c * mp.expm1(b * x)),
    "lomax": lambda x, alpha, lam: (1 + lam * x) ** -alpha,
    "loglogistic": lambda x, alpha, beta: 1 / (1 + (x / beta) ** alpha),
    "power_lindley": COMBINATORS["power"](_lindley),
    "exponentiated_lindley": COMBINATORS["exponentiated"](_lindley),
    "inverse_lindley": COMBINATORS["inverse"](_lindley),
    "inverse_power_lindley": lambda x, alpha, theta: 1 - _lindley(x**-alpha, theta),
    "marshall_olkin_lindley": COMBINATORS["marshall_olkin"](_lindley),
    "transmuted_lindley": COMBINATORS["transmuted"](_lindley),
    "weighted_lindley": lambda x, alpha, theta: _gamma_mixture(x, alpha, alpha, theta),
    "exponentiated_power_lindley": lambda x, a, b, theta: 1 - (1 - _lindley(x**a, theta)) ** b,
    "extended_power_lindley": lambda x, alpha, beta, theta: (
        (1 + beta * theta * x**alpha / (theta + beta)) * mp.exp(-theta * x**alpha)
    ),
    "generalized_lindley": _gamma_mixture,
    "poisson_lindley": _poisson_lindley,
    "zero_truncated_poisson_lindley": _zero_truncated(_poisson_lindley),
    "log_logistic": lambda x, c, scale: 1 / (1 + (x / scale) ** c),
    # These two are only the limits of others.
    "logistic": _logistic,
    "Gamma(2)": lambda x, theta: _gamma(x, 2, theta),
}


def survival(name):
    """Return the survival function of a family's name, combinators included."""
    kind, _, inner = name.partition("(")
    return SURVIVAL.get(name) or COMBINATORS[kind](survival(inner[:-1]))


def probabilities(family, x, params):
    """Return the density or mass, the distribution function and the survival function at x."""
    x, params = mp.mpf(float(x)), [mp.mpf(value) for value in params]
    sf = survival(family.name)(x, *params)
    step = 1 if family.discrete else (abs(x) or 1) * mp.mpf(10) ** -40
    before = 1 if x == family.lowest else survival(family.name)(x - step, *params)
    return (before - sf) / step, 1 - sf, sf


@mp.workdps(120)
def information(law, step=0.6):
    """Return a continuous law's information, by the trapezoid rule over the log odds."""
    params, nudge = [mp.mpf(value) for value in law.params.values()], mp.mpf(10) ** -25
    total = mp.zeros(len(params))
    for logit in np.arange(-54.0, 42.0, step):
        tail = special.expit(-abs(logit))
        x = law.ppf(tail) if logit < 0 else law.isf(tail)
        density, scores = probabilities(law.family, x, params)[0], mp.zeros(len(params), 1)
        for j in range(len(params)):
            moved = [value + nudge * (i == j) for i, value in enumerate(params)]
            scores[j] = (probabilities(law.family, x, moved)[0] / density - 1) / nudge
        total += scores * scores.T * (step * tail * (1 - tail))
    return total
