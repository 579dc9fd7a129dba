"""Fitting and comparing, and the objects that hold the results."""
