"""The cuff reading, moved in proportion to the change in transit time, its inverse or its logarithm."""

from abpview.imputation.method import MethodInfo
from abpview.imputation.transit import transit_estimator

METHOD = MethodInfo(
    "ptt-regression",
    "PTT regression",
    "The last cuff reading, corrected by a regression on the change in pulse transit time (PTT).",
    frozenset({"ecg", "cuff"}),
    with_model=transit_estimator("ptt-regression"),
    per_beat=True,
)
