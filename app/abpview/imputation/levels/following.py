"""The pressures of each beat, from the level network and a fit of the patient to the cuff readings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from abpview.imputation.estimate import HYPOTENSION_MMHG
from abpview.imputation.history import CUFF_EXPIRES_S, MOST_EARLIER, MOST_LATER, READING_MIDDLE_S
from abpview.imputation.levels import channels, evidence, process
from abpview.imputation.levels.doubt import fit_with_doubt
from abpview.imputation.levels.inputs import Extra, Levels, Run, has_cuff_error
from abpview.imputation.method import ReadingInterval
from abpview.imputation.standardising import card_number
from abpview.models.card import Card
from abpview.records.events import CuffReading
from abpview.signals.signal import Floats, Ints

INPUT, CHANNELS = "beat", channels.CHANNELS

_FULL_TRUST = 0.9
"""Below this PPG quality, at the beat or at the reading, the estimate is drawn back toward the reading."""
_DISCORD = 1.0
"""A change counts for half when the members' variance is its square over this."""
_UNFAMILIAR_WIDENING = 0.5
"""The band of a wholly unfamiliar pulse is wider by this share."""
_UNFOLLOWED_SHARE = 0.6
"""So much of what was not followed of a doubted reading joins the error, and the band then reaches it."""
_CHANCE_OVER_S = 3.5


@dataclass(frozen=True, eq=False)
class _Comparison:
    """Beats, and the readings around one, all as changes from that one. It is first in `readings`."""

    readings: Sequence[CuffReading]
    rows: Floats
    since_s: Floats
    """For each of the readings, and then each beat."""


@dataclass(frozen=True, eq=False)
class Follower:
    scales: channels.Scales
    familiar_up_to: float
    """The `Scales.strangeness` that few pulses exceeded in training."""
    chance_factor: float
    """Turns the scale of the mean's error into the one that gives true chances."""
    extra: Extra | None = None

    @classmethod
    def of(cls, card: Card, extra: Extra | None) -> "Follower":
        familiar_up_to, chance_factor = (
            card_number(card, "familiar_up_to"),
            card_number(card, "chance_factor"),
        )
        return cls(channels.Scales.of(card), familiar_up_to, chance_factor, extra)

    def __call__(self, span: ReadingInterval, beats: Ints, run: Run) -> Levels | None:
        """None if the signals at the latest reading are too poor to compare with."""
        at_reading = span.measured(evidence.measure_reading, span.cuff.time_s)
        if at_reading is None:
            return None
        latest = len(span.cuffs) - 1
        compared = [_compare(span, beats, latest)]
        if span.later and _bridges(span):
            compared.append(_compare(span, beats, latest + 1))
        (outputs,) = run(self._inputs(span, compared))
        parts = np.split(outputs, np.cumsum([len(each.rows) for each in compared])[:-1])
        results = [self._fitted(*each) for each in zip(compared, parts, strict=True)]
        pressures, errors, doubted = results[0]
        since_s = compared[0].since_s[-len(beats) :]
        if len(results) > 1:
            # The next interval begins with the second comparison alone, so there is no step at its reading.
            share = np.clip(since_s / (span.later[0].time_s - span.cuff.time_s), 0, 1)[:, None]
            pressures = pressures + share * (results[1][0] - pressures)
            errors = errors + share * (results[1][1] - errors)
        trust = compared[0].rows[-len(beats) :, evidence.TRUST]
        chance = self._chance(since_s, pressures[:, 2], errors[:, 2], trust)
        lateness = evidence.evidence_of(span.stretch, evidence.pairing_of(at_reading)).lateness[beats]
        return Levels(pressures.astype(np.float32), errors.astype(np.float32), lateness, chance, doubted)

    def _inputs(self, span: ReadingInterval, compared: Sequence[_Comparison]) -> dict[str, Floats]:
        rows, extras = [], []
        for each in compared:
            first, count = each.readings[0], len(each.readings)
            cuff, real = _pressures([first]), _real([first])
            rows.append(
                channels.channels_of(each.rows[None], each.since_s[None], count, cuff, real, self.scales)[0]
            )
            if self.extra:
                extras.append(self.extra.values(first.time_s + each.since_s, first, span.infusions))
        return {INPUT: np.vstack(rows)} | ({"extra": np.vstack(extras)} if extras else {})

    def _fitted(self, compared: _Comparison, outputs: Floats) -> tuple[Floats, Floats, bool]:
        """Each beat's pressures and errors in mmHg, and whether the first reading is doubted."""
        count, unit = len(compared.readings), process.USUAL_CHANGE
        outputs = outputs.reshape(len(outputs), -1, 3, process.OUTPUTS).transpose(1, 2, 0, 3)
        at_readings = compared.since_s[:count] - READING_MIDDLE_S
        readings = process.points(outputs[:, :, :count].astype(float), at_readings)
        beats = process.points(outputs[:, :, count:].astype(float), compared.since_s[count:])
        cuffs, real = _pressures(compared.readings), _real(compared.readings)
        fitted, error, doubted = fit_with_doubt(readings, ((cuffs - cuffs[0]) / unit).T, real)
        members, scales = (values.transpose(0, 2, 1) * unit for values in process.predict(fitted, beats))

        # What the pressure was at the reading, once the cuff's error is allowed for.
        correction = -(error * fitted.weights).mean(axis=0)[:, 0] * unit
        change, discord = members.mean(axis=0) - correction, members.var(axis=0)
        familiar, sure = self._belief(compared.rows[0], compared.rows[count:])
        agreed = change**2 / (change**2 + _DISCORD * discord + 1e-9)
        followed = change * agreed * (familiar * sure)[:, None]
        variance = np.square(scales).mean(axis=0) + discord + np.square(change - followed)
        variance += real[0] * process.CUFF_BIAS_MMHG**2
        variance += doubted[0] * np.square(_UNFOLLOWED_SHARE * correction)
        errors = np.sqrt(variance) * (1 + _UNFAMILIAR_WIDENING * (1 - familiar))[:, None]
        return cuffs[0] + correction + followed, errors, bool(doubted[0])

    def _belief(self, reading: Floats, beats: Floats) -> tuple[Floats, Floats]:
        """From 0 to 1 at each beat: how like those of training the pulses are, and how good."""
        strangeness = np.maximum(self.scales.strangeness(beats), self.scales.strangeness(reading))
        trust = np.minimum(beats[:, evidence.TRUST], reading[evidence.STEADY_TRUST])
        return np.clip(2 - strangeness / self.familiar_up_to, 0, 1), np.minimum(trust / _FULL_TRUST, 1)

    def _chance(self, time_s: Floats, mean: Floats, error: Floats, trust: Floats) -> Floats:
        """Of a mean under the limit. It is taken over a breath, so that it does not flicker."""
        (steady,) = evidence.window_means(time_s, np.column_stack([mean, error]), trust, _CHANCE_OVER_S)
        margin = (HYPOTENSION_MMHG - steady[:, 0]) / (self.chance_factor * steady[:, 1])
        return special.stdtr(process.TAIL, margin).astype(np.float32)


def _bridges(span: ReadingInterval) -> bool:
    """Whether the next reading is near enough, and has beats good enough, to be compared with as well."""
    time_s = span.later[0].time_s
    near = 0 < time_s - span.cuff.time_s <= CUFF_EXPIRES_S
    return near and span.measured(evidence.measure_reading, time_s) is not None


def _compare(span: ReadingInterval, beats: Ints, first: int) -> _Comparison:
    """With reading number `first` of those that the span is given, which must have beats to compare with."""
    given = (*span.cuffs, *span.later)
    others = (*given[max(first + 1 - MOST_EARLIER, 0) : first], *given[first + 1 : first + MOST_LATER])
    measured = [
        (cuff, span.measured(evidence.measure_reading, cuff.time_s)) for cuff in (given[first], *others)
    ]
    readings, rows = zip(*((cuff, row) for cuff, row in measured if row is not None), strict=True)
    found = evidence.evidence_of(span.stretch, evidence.pairing_of(rows[0]))
    times_s = np.r_[[cuff.time_s for cuff in readings], found.time_s[beats]]
    return _Comparison(readings, np.vstack([*rows, found.rows[beats]]), times_s - times_s[0])


def _pressures(readings: Sequence[CuffReading]) -> Floats:
    return np.array([(cuff.sys, cuff.dia, cuff.map) for cuff in readings], float)


def _real(readings: Sequence[CuffReading]) -> Floats:
    """1 for a reading that has a cuff's error."""
    return np.array([has_cuff_error(cuff) for cuff in readings], float)
