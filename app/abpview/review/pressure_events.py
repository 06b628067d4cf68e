"""Hypotension, hypertension and disagreement, from the beats of an analysis."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from abpview.analysis.results import Summary
from abpview.base.timetext import duration_text
from abpview.records.events import CuffReading
from abpview.review.episodes import Episode, find_episodes
from abpview.review.event import Detection, Event, Kind
from abpview.review.limits import EventLimits
from abpview.signals.signal import Floats

SYSTOLIC, MEAN = 0, 2
_BRIEFEST_S = 5


def hypotension(summary: Summary, method: str, limits: EventLimits) -> list[Event]:
    """Each episode of the line also says whether `method` and the cuff would have shown it."""
    beats = summary.beats
    find = partial(find_episodes, beats.time_s, limit=limits.low_mean, least_s=limits.least_s, below=True)
    imputed = find(beats.estimates[method][:, MEAN])
    events = []
    for event in _by_source(Kind.HYPOTENSION, summary, method, MEAN, find):
        assert event.episode
        details = [
            f"lowest mean {event.episode.extreme:.0f} mmHg",
            f"area {event.episode.area:.1f} mmHg·min under {limits.low_mean}",
        ]
        detection = None
        if event.source == "line":
            estimates = beats.between(event.start_s, event.stop_s).estimates[method][:, MEAN]
            detection = _detection(event.episode, imputed, estimates, summary.cuffs, limits.low_mean)
            details.append(detection.text)
        events.append(replace(event, details=(*details, *event.details), detection=detection))
    return events


def hypertension(summary: Summary, method: str, limits: EventLimits) -> list[Event]:
    time_s = summary.beats.time_s
    find = partial(find_episodes, time_s, limit=limits.high_systolic, least_s=limits.least_s, below=False)
    return [
        replace(event, details=(f"highest systolic {event.episode.extreme:.0f} mmHg", *event.details))
        for event in _by_source(Kind.HYPERTENSION, summary, method, SYSTOLIC, find)
        if event.episode
    ]


def disagreement(summary: Summary, method: str, limits: EventLimits) -> list[Event]:
    beats = summary.beats
    error = beats.estimates[method][:, MEAN] - beats.true[:, MEAN]
    return [
        Event(
            Kind.DISAGREEMENT,
            episode.start_s,
            episode.stop_s,
            Kind.DISAGREEMENT.text,
            (f"imputed mean up to {abs(episode.extreme):.0f} mmHg {side} the line",),
            episode=episode,
        )
        for side, limit in (("above", limits.disagreement), ("below", -limits.disagreement))
        for episode in find_episodes(beats.time_s, error, limit, limits.least_s, below=limit < 0)
    ]


def _by_source(
    kind: Kind, summary: Summary, method: str, column: int, find: Callable[..., list[Episode]]
) -> list[Event]:
    """The line's episodes; the imputed ones where there is no line; and the imputed ones it denies."""
    true, imputed = summary.beats.true[:, column], summary.beats.estimates[method][:, column]
    has_line = np.isfinite(true)
    measured = find(true)
    events = [Event(kind, e.start_s, e.stop_s, kind.text, source="line", episode=e) for e in measured]
    title = f"Imputed {kind.value}"
    for episode in find(np.where(has_line, np.nan, imputed)):
        details: tuple[str, ...] = ("An estimate, with no arterial line to confirm it",)
        if summary.cells.between(episode.start_s, episode.stop_s).stale[method].any():
            details += ("It rests on an old cuff reading",)
        events.append(Event(kind, episode.start_s, episode.stop_s, title, details, "imputed", episode))
    title, brief = f"Unconfirmed {kind.value}", None
    for episode in find(np.where(has_line, imputed, np.nan)):
        if not any(episode.overlaps(other) for other in measured):
            brief = find(true, least_s=_BRIEFEST_S) if brief is None else brief
            longest_s = max((e.stop_s - e.start_s for e in brief if e.overlaps(episode)), default=0)
            line = f"was beyond the limit for only {duration_text(longest_s)}" if longest_s else "shows none"
            details = (f"Imputed only: the arterial line {line}",)
            events.append(
                Event(kind, episode.start_s, episode.stop_s, title, details, "unconfirmed", episode)
            )
    return events


def _detection(
    episode: Episode,
    imputed: Sequence[Episode],
    estimates: Floats,
    cuffs: Sequence[CuffReading],
    limit: float,
) -> Detection:
    onset_s = episode.start_s
    # An estimate that was low before the patient was earns no extra lead for it.
    imputed_s = next((max(e.start_s - onset_s, 0.0) for e in imputed if e.overlaps(episode)), None)
    in_force = next((cuff for cuff in reversed(cuffs) if cuff.time_s <= onset_s), None)
    already_low = in_force is not None and in_force.map < limit
    low_s = (c.time_s - onset_s for c in cuffs if onset_s < c.time_s <= episode.stop_s and c.map < limit)
    cuff_s = None if already_low else next(low_s, None)
    withheld = np.isfinite(estimates).mean() < 0.5
    return Detection(
        imputed="caught" if imputed_s is not None else "withheld" if withheld else "missed",
        cuff="already_low" if already_low else "missed" if cuff_s is None else "caught",
        derived=any(cuff.source == "derived" for cuff in cuffs),
        imputed_after_s=imputed_s,
        cuff_after_s=cuff_s,
    )
