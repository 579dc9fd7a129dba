"""The PyMC classes and the Jeffreys prior: all that a plain PyMC model needs."""
