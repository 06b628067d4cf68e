"""The thresholds of three standards for blood pressure devices.

Meeting one on archived data is no certification: each standard also prescribes the subjects, the
reference and the protocol.
"""

from collections.abc import Sequence

AAMI_SUBJECTS = 85
AAMI_TITLE = "AAMI mean and SD only"
DISCLAIMER = (
    "Grades are thresholds met on these data, not certification: "
    "the AAMI check is that of mean and SD alone (5 ± 8 mmHg), "
    f"while the standard also asks for {AAMI_SUBJECTS} subjects and a protocol of its own."
)
_BHS = {"A": (0.60, 0.85, 0.95), "B": (0.50, 0.75, 0.90), "C": (0.40, 0.65, 0.85)}
_IEEE_1708 = {"A": 5, "B": 6, "C": 7}


def meets_aami(bias: float, sd: float) -> bool:
    """Whether the error is within 5 ± 8 mmHg. The standard's criterion for each subject is not checked."""
    return bool(abs(bias) <= 5 and sd <= 8)


def bhs_grade(within: Sequence[float]) -> str:
    """The British Hypertension Society's grade, from the shares of errors within 5, 10 and 15 mmHg."""
    for grade, needed in _BHS.items():
        if all(share >= least for share, least in zip(within, needed, strict=True)):
            return grade
    return "D"


def ieee_1708_grade(mae: float) -> str:
    """The grade of IEEE 1708, for cuffless devices, from the mean absolute error in mmHg."""
    return next((grade for grade, most in _IEEE_1708.items() if mae <= most), "D")
