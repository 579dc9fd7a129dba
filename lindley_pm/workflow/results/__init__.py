"""The objects that hold a fit."""
