"""The records of a training run, read one at a time so that their number does not matter."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from abpview.base.errors import AbpviewError, TrainingError
from abpview.records.opening import find_records, open_record
from abpview.signals.conditioning import FS
from abpview.training.corpus import Example, Piece, examples_of
from abpview.training.progress import Progress, Report


@dataclass(eq=False)
class Corpus:
    """Each pass over it reads the records again. One that is unusable is reported and left out."""

    title: str
    records: list[tuple[int, Path]]
    """Each with its site: the number of the path that it was found under."""
    report: Report
    needs_ecg: bool
    stage: str = "Reading records"
    pieces: list[Piece] = field(default_factory=list)
    """What the last whole pass gave."""

    @classmethod
    def under(
        cls, paths: Sequence[Path], report: Report, needs_ecg: bool = True, stage: str = "Reading records"
    ) -> "Corpus":
        records = [(site, one) for site, path in enumerate(paths) for one in record_paths(path)]
        return cls(", ".join(map(str, paths)), records, report, needs_ecg, stage)

    def __iter__(self) -> Iterator[Example]:
        pieces, problems = [], []
        for done, (site, path) in enumerate(self.records):
            self.report(Progress(self.stage, done, len(self.records)))
            try:
                for example in examples_of(open_record(path), site, self.needs_ecg):
                    pieces.append(example.piece)
                    yield example
            except AbpviewError as error:
                problems.append(self._left_out(path, error))
        if not pieces:
            raise self._nothing(problems)
        self.pieces = pieces

    def split_by_patient(self, share: float, seed: int) -> tuple["Corpus", "Corpus"]:
        """The records of most patients, and those of about `share` of the patients."""
        subject_of, problems = {}, []
        for site, path in self.records:
            try:
                record = open_record(path)
                if next(examples_of(record, site, self.needs_ecg), None):
                    subject_of[site, path] = record.subject
            except AbpviewError as error:
                problems.append(self._left_out(path, error))
        subjects = sorted(set(subject_of.values()))
        if not subjects:
            raise self._nothing(problems)
        if len(subjects) < 2:
            raise TrainingError(
                "All records are of one patient, so none can be held out. Add other patients."
            )
        np.random.default_rng(seed).shuffle(subjects)
        held = set(subjects[: max(round(share * len(subjects)), 1)])
        return (
            replace(self, records=[one for one, subject in subject_of.items() if subject not in held]),
            replace(self, records=[one for one, subject in subject_of.items() if subject in held]),
        )

    def _left_out(self, path: Path, error: AbpviewError) -> str:
        self.report(Progress(f"Left out {path.name}: {error}"))
        return f"{path.name}: {error}"

    def _nothing(self, problems: Sequence[str]) -> TrainingError:
        cause = problems[0] if problems else "none has a minute of PPG beside a working arterial line"
        return TrainingError(f"No record in {self.title} can be learned from ({cause}).")


def record_paths(path: Path) -> list[Path]:
    return find_records(path) if path.is_dir() else [path]


def pieces_of(examples: Iterable[Example]) -> list[Piece]:
    """Of a `Corpus`, without reading it again."""
    return examples.pieces if isinstance(examples, Corpus) else [example.piece for example in examples]


def subjects_of(examples: Iterable[Example]) -> set[str]:
    return {piece.subject for piece in pieces_of(examples)}


def describe(examples: Iterable[Example]) -> dict[str, float]:
    """How much data this is, for a model's card."""
    pieces = pieces_of(examples)
    return {
        "records": len({(piece.site, piece.name) for piece in pieces}),
        "subjects": len({piece.subject for piece in pieces}),
        "hours": round(sum(piece.samples for piece in pieces) / FS / 3600, 1),
    }
