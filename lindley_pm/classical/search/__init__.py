"""The one optimiser: scan the shapes, climb every peak, and judge the highest."""
