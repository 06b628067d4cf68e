"""The Label view: windows of PPG, one key each."""
