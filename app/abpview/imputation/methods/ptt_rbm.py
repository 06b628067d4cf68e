"""Transit time through a network pretrained as restricted Boltzmann machines (Ribas Ripoll and Vellido)."""

from abpview.imputation.method import MethodInfo
from abpview.imputation.transit import transit_estimator

METHOD = MethodInfo(
    "ptt-rbm",
    "PTT network",
    "The last cuff reading, corrected from pulse transit time (PTT) by a network of Boltzmann machines.",
    frozenset({"ecg", "cuff"}),
    with_model=transit_estimator("ptt-rbm"),
    per_beat=True,
)
