"""Moments, tails and the information, derived from a family's formulas."""
