"""The prior of a model: the default, a user's own, and advice where the default fails."""
