"""Waveforms in CSV and TSV files. They are read whole, since there is no seeking to a row."""
