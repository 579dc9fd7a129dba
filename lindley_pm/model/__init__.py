"""What is fitted, with its coordinates, likelihood and penalty."""
