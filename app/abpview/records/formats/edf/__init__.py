"""EDF, EDF+, BDF and BDF+.

`edfio` refuses headers that recorders commonly write, and has no public call for the times of data records,
so files are parsed here. The tests hold this reader to that package.
"""
