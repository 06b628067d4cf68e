"""Whether a window of signal is usable: the rules and the CNN."""
