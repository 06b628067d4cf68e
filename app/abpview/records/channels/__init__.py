"""Which signal is which: names, roles, units and polarity."""
