"""The log density that NUTS samples, compiled."""
