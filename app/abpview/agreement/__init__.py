"""An estimate against the true pressure: paired beats and their statistics."""
