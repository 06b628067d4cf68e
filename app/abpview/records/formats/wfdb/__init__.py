"""WFDB records, read by the piece.

`wfdb.rdrecord` parses every header again on each call and stops at the first absent segment or odd date,
and its `rdann` never returns from some files, so records are parsed here. The tests hold every signal
format, and annotations, to that package.
"""
