"""NUTS, quadrature, and the posterior as ArviZ holds it."""
