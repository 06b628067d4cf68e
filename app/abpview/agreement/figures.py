"""From patients' tallies to the figures that are reported. What the data cannot give is NaN."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from abpview.agreement.bland_altman import Z_95
from abpview.agreement.clustered import Interval, mean_interval, repeated_measures_sd, sd_interval, sd_of_sums
from abpview.agreement.standards import bhs_grade, ieee_1708_grade, meets_aami
from abpview.agreement.tally import AGE_STEP_S, Tally


@dataclass(frozen=True)
class PressureFigures:
    """Of the estimate minus the truth, in mmHg. Intervals are 95%, by bootstrap over patients."""

    bias: float
    bias_interval: Interval
    sd: float
    sd_interval: Interval
    mae: float
    mae_interval: Interval
    limits: Interval
    """95% limits of agreement, taking beats as independent."""
    repeated_limits: Interval
    """The same, allowing for repeated measures on each patient."""
    level: float
    level_sd: float
    """Of the mean of estimate and truth: the other axis of a Bland-Altman plot."""
    within: tuple[float, ...]
    """Shares of beats within 5, 10 and 15 mmHg."""
    aami: bool | None
    bhs: str | None
    ieee_1708: str | None
    changes: int
    concordance: float
    """The share of those true changes whose direction the estimate shared."""
    histogram: tuple[int, ...]


@dataclass(frozen=True)
class AgeFigures:
    """Errors from `age_s` after a cuff reading until the next row."""

    age_s: int
    beats: int
    mae: tuple[float, ...]
    windows: int
    rmse: float
    rmse_sd: float


@dataclass(frozen=True)
class Figures:
    subjects: int
    beats: int
    sys: PressureFigures
    dia: PressureFigures
    map: PressureFigures
    rmse: float
    rmse_interval: Interval
    correlation: float
    correlation_interval: Interval
    """Means over 32 s windows, for a method that gives a waveform."""
    in_band: float
    hypotensive_beats: int
    sensitivity: float
    specificity: float
    """For beats with a mean pressure under 65 mmHg."""
    by_cuff_age: tuple[AgeFigures, ...]

    @property
    def pressures(self) -> tuple[PressureFigures, PressureFigures, PressureFigures]:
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
