"""From patients' tallies to the figures that are reported. What the data cannot give is NaN."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from abpview.agreement.bland_altman import Z_95
from abpview.agreement.clustered import Interval, mean_interval, repeated_measures_sd, sd_interval, sd_of_sums
from abpview.agreement.falls import FallFigures, fall_figures
from abpview.agreement.standards import bhs_grade, ieee_1708_grade, meets_aami
from abpview.agreement.tally import AGE_STEP_S, Tally


@dataclass(frozen=True)
class PressureFigures:
    """Agreement of one pressure (systolic, diastolic or mean), over beats of equal weight.

    An error is the estimate minus the arterial line. Values are in mmHg unless said otherwise. An
    interval is a pair (low, high) of 95%, by bootstrap over patients, and NaN for a single patient.

    Attributes:
        bias, bias_interval: The mean error.
        sd, sd_interval: The standard deviation of the error.
        mae, mae_interval: The mean absolute error.
        limits: The 95% limits of agreement, taking beats as independent.
        repeated_limits: The same, allowing for repeated measures on each patient.
        level, level_sd: Mean and SD of the mean of estimate and line: a Bland-Altman plot's other axis.
        within: The shares of beats, 0 to 1, within 5, 10 and 15 mmHg.
        aami: Whether bias and SD are within AAMI's 5 ± 8. The rest of that standard is not checked.
        bhs, ieee_1708: The grade, A to D. These three are None with fewer than two beats.
        changes: How many true changes of 5 mmHg or more there are between 32 s means 128 s apart.
        concordance: The share of those, 0 to 1, whose direction the estimate shared.
        followed: The share of their size that it followed: 1 for all of it, 0 for standing still,
            over 1 for overshooting, and under 0 for moving the wrong way.
        histogram: Beats by error, in 61 bins from -30 to +30 mmHg. The end bins hold all beyond.
    """

    bias: float
    bias_interval: Interval
    sd: float
    sd_interval: Interval
    mae: float
    mae_interval: Interval
    limits: Interval
    repeated_limits: Interval
    level: float
    level_sd: float
    within: tuple[float, ...]
    aami: bool | None
    bhs: str | None
    ieee_1708: str | None
    changes: int
    concordance: float
    followed: float
    histogram: tuple[int, ...]


@dataclass(frozen=True)
class AgeFigures:
    """Errors in one 10 s step of the time since the last reading.

    Attributes:
        age_s: Where the step starts, in seconds after the reading.
        beats: How many beats it holds.
        mae: Their systolic, diastolic and mean absolute errors, in mmHg.
        windows: How many 32 s windows have their middle in it.
        rmse, rmse_sd: The mean and SD of those windows' waveform errors, in mmHg.
    """

    age_s: int
    beats: int
    mae: tuple[float, ...]
    windows: int
    rmse: float
    rmse_sd: float


@dataclass(frozen=True)
class Figures:
    """The agreement of an estimate, or of a baseline, with the arterial line. What is unknown is NaN.

    Attributes:
        subjects, beats: How many patients and beats the figures rest on.
        sys, dia, map: The figures of systolic, diastolic and mean pressure.
        rmse, rmse_interval: The waveform's error in mmHg, averaged over 32 s windows, and its 95%
            interval. NaN for a method that gives no waveform.
        correlation, correlation_interval: Likewise Pearson's r of the waveform, -1 to 1.
        in_band: The share of the line's samples, 0 to 1, inside the 90% band; NaN without a band.
        hypotensive_beats: How many beats have a true mean under 65 mmHg.
        sensitivity: The share of those that were estimated under 65 mmHg.
        specificity: The share of the other beats that were not.
        falls: How well hypotension that began since the last reading was told. Under a method that
            uses hindsight it counts no window, because such a method catches nothing early.
        by_cuff_age: The errors by time since the last reading.
    """

    subjects: int
    beats: int
    sys: PressureFigures
    dia: PressureFigures
    map: PressureFigures
    rmse: float
    rmse_interval: Interval
    correlation: float
    correlation_interval: Interval
    in_band: float
    hypotensive_beats: int
    sensitivity: float
    specificity: float
    falls: FallFigures
    by_cuff_age: tuple[AgeFigures, ...]

    @property
    def pressures(self) -> tuple[PressureFigures, PressureFigures, PressureFigures]:
        """Systolic, diastolic and mean, in that order."""
        return self.sys, self.dia, self.map


def figures_of(patients: Sequence[Tally]) -> Figures:
    """Pool one or more tallies, a patient each. Every beat weighs the same."""
    total = reduce(operator.add, patients)
    waves, counts = np.array([(p.waves, p.wave_counts) for p in patients], float).swapaxes(0, 1)
    (true_negative, false_positive), (false_negative, true_positive) = total.hypotension.tolist()
    return Figures(
        subjects=sum(patient.beats > 0 for patient in patients),
        beats=total.beats,
        sys=_pressure(patients, total, 0),
        dia=_pressure(patients, total, 1),
        map=_pressure(patients, total, 2),
        rmse=share(total.waves[0], total.wave_counts[0]),
        rmse_interval=mean_interval(counts[:, 0], waves[:, 0]),
        correlation=share(total.waves[1], total.wave_counts[1]),
        correlation_interval=mean_interval(counts[:, 1], waves[:, 1]),
        in_band=share(total.waves[2], total.wave_counts[2]),
        hypotensive_beats=true_positive + false_negative,
        sensitivity=share(true_positive, true_positive + false_negative),
        specificity=share(true_negative, true_negative + false_positive),
        falls=fall_figures(np.concatenate(total.falls)),
        by_cuff_age=_by_age(total),
    )


def share(part: float, whole: float) -> float:
    """`part / whole`, or NaN when there is no whole."""
    return float(part / whole) if whole else np.nan


def _pressure(patients: Sequence[Tally], total: Tally, k: int) -> PressureFigures:
    beats, error, squared, absolute = np.array(
        [(p.beats, p.error[k], p.squared[k], p.absolute[k]) for p in patients]
    ).T
    n = total.beats
    bias, mae = share(error.sum(), n), share(absolute.sum(), n)
    sd = float(sd_of_sums(n, error.sum(), squared.sum()))
    repeated_sd = repeated_measures_sd(beats, error, squared)
    within = tuple(share(count, n) for count in total.within[:, k])
    return PressureFigures(
        bias=bias,
        bias_interval=mean_interval(beats, error),
        sd=sd,
        sd_interval=sd_interval(beats, error, squared),
        mae=mae,
        mae_interval=mean_interval(beats, absolute),
        limits=(bias - Z_95 * sd, bias + Z_95 * sd),
        repeated_limits=(bias - Z_95 * repeated_sd, bias + Z_95 * repeated_sd),
        level=share(total.level[k], n),
        level_sd=float(sd_of_sums(n, total.level[k], total.level_squared[k])),
        within=within,
        aami=meets_aami(bias, sd) if n > 1 else None,
        bhs=bhs_grade(within) if n > 1 else None,
        ieee_1708=ieee_1708_grade(mae) if n > 1 else None,
        changes=int(total.changes[k]),
        concordance=share(total.concordant[k], total.changes[k]),
        followed=share(*total.followed[:, k]),
        histogram=tuple(total.histogram[:, k].tolist()),
    )


def _by_age(total: Tally) -> tuple[AgeFigures, ...]:
    rows = []
    for step, (beats, *absolute) in enumerate(total.beats_by_age.tolist()):
        has_windows = step < len(total.windows_by_age)
        windows, rmse, squared = total.windows_by_age[step].tolist() if has_windows else (0, 0, 0)
        if beats:
            mae = tuple(error / beats for error in absolute)
            spread = float(sd_of_sums(windows, rmse, squared))
            rows.append(
                AgeFigures(step * AGE_STEP_S, int(beats), mae, int(windows), share(rmse, windows), spread)
            )
    return tuple(rows)
