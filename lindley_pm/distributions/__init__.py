"""The PyMC classes and the Jeffreys prior: all that a plain PyMC model needs."""

from lindley_pm.distributions.cache_folders import ensure_cache_folders

ensure_cache_folders()
