"""Errors, folders and safe file writing: what every layer needs."""
