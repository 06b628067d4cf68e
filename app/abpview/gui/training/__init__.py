"""Training in the background, and choosing among the models that come of it."""
