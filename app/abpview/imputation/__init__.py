"""ECG, PPG and cuff readings to an estimate. Nothing here can see the arterial line."""
