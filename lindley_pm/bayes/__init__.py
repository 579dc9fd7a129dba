"""NUTS, quadrature, and the posterior as ArviZ holds it."""

import lindley_pm.distributions  # noqa: F401  (it finds a cache folder before ArviZ asks for one)
