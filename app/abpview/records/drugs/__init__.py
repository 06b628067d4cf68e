"""Infusions and boluses, from a plain table, from MIMIC's `inputevents`, or from pumps."""
