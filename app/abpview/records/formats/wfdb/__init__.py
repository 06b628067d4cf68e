"""WFDB records, read by the piece.

`wfdb.rdrecord` parses every header again on each call and stops at the first absent segment or odd date,
so headers are parsed here, once. Bit-packed samples and annotations are decoded by the `wfdb` package,
which is also the reference that the tests hold every signal format to.
"""
