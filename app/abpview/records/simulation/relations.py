"""How a pulse changes for each mmHg that the mean pressure rises.

Each is the mean of two slopes, measured within patients in operations and in intensive care by
`tests/benchmarks/pulse_relations.py`; only the latter have an ECG, and so an arrival time. None was
chosen with a model in view. Real pulses also change for other reasons, which the simulated ones lack.
"""

HEART_BPM = 0.19
ARRIVAL_S = -0.00077
ARTERIAL_LOG_SIZE = 0.0109
PPG_LOG_SIZE = -0.0014

CONTOUR_S = (-0.04, 0.0, 0.04, 0.08, 0.12, 0.16, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5)
"""Times after the pulse's steepest rise. The contours give its change there, in per cent of its size."""
ARTERIAL_CONTOUR = (-0.01, 0.03, 0.07, 0.0, 0.03, 0.13, 0.18, 0.05, -0.01, -0.01, -0.04, -0.08, -0.1)
PPG_CONTOUR = (-0.02, -0.04, -0.05, -0.03, 0.05, 0.18, 0.24, 0.2, 0.13, 0.1, 0.05, -0.01, -0.03)
