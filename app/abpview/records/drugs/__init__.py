"""Infusion rates, from a plain table or from MIMIC's `inputevents`."""
