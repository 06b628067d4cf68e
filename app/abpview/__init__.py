"""Arterial pressure imputed from ECG, pulse oximeter and cuff."""
