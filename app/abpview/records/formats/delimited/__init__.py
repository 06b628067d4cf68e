"""Waveforms in tables. There is no seeking to a row, so a table is read once, to disk, and then cached."""
