"""Ways to make a family out of another."""
