"""Files to records: formats, channel roles, cuff readings, drugs, and the simulated patient."""
