"""Training the Conv1D-LSTM."""
