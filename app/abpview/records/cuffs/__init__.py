"""Cuff readings: from tables, from monitors' numerics, and as the user has corrected them."""
