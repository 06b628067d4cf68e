"""Training the LSTM of Sideris et al. (2016)."""
