"""Training of the quality CNN, on rule-made labels or on a user's."""
