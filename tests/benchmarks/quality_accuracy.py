"""How the quality model does on recordings that it never learned from, and how much it lets through.

python -m tests.benchmarks.quality_accuracy [MODEL]

The rows for other thresholds show what a stricter gate would gain and cost. They are not for choosing one.
"""

import sys
import time

import numpy as np

from abpview.quality.scoring import load_scorer
from abpview.quality.verdicts import withheld_for_quality
from abpview.training.quality.performance import curves_of
from tests.support.data import DATA
from tests.support.graded import bidmc_scores, capnobase_scores, folder_scores

FOLDERS = ("icu/test", "surgery/test", "second-site/test")
OTHER_THRESHOLDS = (0.6, 0.7, 0.8)


def whole_windows(records, threshold):
    """The share of 32 s windows in which no 4 s is withheld for its score."""
    accepted = [~withheld_for_quality(scores, threshold) for scores in records]
    return np.concatenate(
        [cells[: len(cells) // 8 * 8].reshape(-1, 8).all(axis=1) for cells in accepted]
    ).mean()


def main(model=None):
    scorer = load_scorer(model)
    graded, grades = bidmc_scores(DATA, scorer)
    capnobase, marked = capnobase_scores(DATA, scorer)
    aucs = curves_of(graded, grades != "C").auc, curves_of(capnobase, ~marked).auc
    print(f"AUC: BIDMC {aucs[0]:.3f}, CapnoBase {aucs[1]:.3f}")
    groups = {
        "A and B": graded[grades != "C"],
        "C": graded[grades == "C"],
        "unmarked": capnobase[~marked],
        "marked": capnobase[marked],
    }
    print(", ".join(f"{len(scores)} {name}" for name, scores in groups.items()))
    folders = {folder: folder_scores(DATA / folder, scorer).values() for folder in FOLDERS}
    for threshold in (scorer.threshold, *OTHER_THRESHOLDS):
        shares = [f"{name} {np.mean(scores >= threshold):.1%}" for name, scores in groups.items()]
        shares += [f"{name} {whole_windows(records, threshold):.1%}" for name, records in folders.items()]
        print(f"Accepted at {threshold:.2f}: {', '.join(shares)}")
    day = np.random.default_rng(0).normal(size=24 * 3600 * 100).astype(np.float32)
    began = time.process_time()
    scorer.score(day)
    print(f"Scoring 24 h takes {time.process_time() - began:.2f} s of one core")


if __name__ == "__main__":
    main(*sys.argv[1:])
