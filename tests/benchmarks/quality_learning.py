"""What a rater's labels are worth: AUC on other patients after 50, 200 and 800 of them.

python -m tests.benchmarks.quality_learning

The BIDMC grades are imported as one rater's labels, with C as invalid. Each third of the patients is
held out in turn. The labels of the rest are taken at random, or least certain first by the latest model,
and go through the training that the Label view runs.
"""

import csv
import os
import tempfile
from pathlib import Path

import numpy as np

from abpview.base.errors import TrainingError
from abpview.cli.main import run
from abpview.labelling.queues import uncertainty_rank
from abpview.labelling.raters import examples_from
from abpview.labelling.store import LabelStore
from abpview.models.model import Model
from abpview.quality.scoring import Scorer, load_scorer
from abpview.training.quality.performance import performance_of
from abpview.training.quality.trainer import fine_tune
from tests.support.data import DATA
from tests.support.graded import table

COUNTS, FOLDS = (50, 200, 800), 3


def imported_grades(scratch):
    folder, labels = DATA / "quality" / "bidmc", scratch / "grades.csv"
    with labels.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["record", "patient", "start_s", "end_s", "label"])
        for row in table(folder / "labels.csv"):
            verdict = "invalid" if row["grade"] == "C" else "valid"
            writer.writerow([row["record"], row["subject"], row["start_s"], row["end_s"], verdict])
    assert run(["labels", "import", str(labels), "--rater", "BIDMC grades", "--records", str(folder)]) == 0
    return examples_from(LabelStore().labels())


def figures(scorer, held_out):
    found = performance_of(scorer.score(held_out.cells.ravel()), held_out.valid, scorer.threshold)
    return found.curves.auc, found.recall, 1 - found.false_acceptance


def learning_curve(pool, held_out, least_certain, rng):
    scorer, labelled = load_scorer(), np.zeros(len(pool), bool)
    curve = [figures(scorer, held_out)]
    for count in COUNTS:
        if least_certain:
            rank = uncertainty_rank(scorer.score(pool.cells.ravel()), scorer.threshold)
        else:
            rank = rng.random(len(pool))
        labelled[np.argsort(np.where(labelled, -1, rank))[:count]] = True
        try:
            trained = fine_tune(pool.take(labelled), report=lambda _: None)
            scorer = Scorer(Model(trained.card, trained.graph))
        except TrainingError as error:
            print(f"  With {count} labels, the model stays as it was. {error}")
        curve.append(figures(scorer, held_out))
    return curve


def main():
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["ABPVIEW_HOME"] = scratch
        examples, rng = imported_grades(Path(scratch)), np.random.default_rng(0)
        patients = rng.permutation(np.unique(examples.patients))
        thirds = [np.isin(examples.patients, patients[fold::FOLDS]) for fold in range(FOLDS)]
        for least_certain, title in enumerate(("Random", "Least certain first")):
            print(title)
            curves = np.array(
                [
                    learning_curve(examples.take(~out), examples.take(out), least_certain, rng)
                    for out in thirds
                ]
            )
            for count, folds in zip((0, *COUNTS), curves.swapaxes(0, 1), strict=True):
                auc, accepted, rejected = folds.mean(axis=0)
                print(
                    f"  {count:3} labels: AUC {auc:.3f} ({min(folds[:, 0]):.3f} to {max(folds[:, 0]):.3f}); "
                    f"{accepted:.0%} of A and B accepted, {rejected:.0%} of C rejected"
                )


if __name__ == "__main__":
    main()
