"""Whether a stretch of signal is usable: the rules, the quality CNN and the label store."""
