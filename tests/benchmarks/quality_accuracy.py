"""How the quality model does on recordings that it never learned from, and how much it lets through.

python -m tests.benchmarks.quality_accuracy [MODEL]
"""

import sys
import time

import numpy as np

from abpview.quality.scoring import load_scorer
from abpview.training.quality.performance import curves_of
from tests.benchmarks.long_records import SHARED
from tests.support.graded import bidmc_scores, capnobase_scores, folder_scores


def main(model=None):
    scorer = load_scorer(model)
    print(f"Threshold {scorer.threshold:.3f}")
    scores, grades = bidmc_scores(SHARED, scorer)
    print(f"BIDMC, {len(scores)} windows: AUC {curves_of(scores, grades != 'C').auc:.3f}")
    for grade in "ABC":
        graded = scores[grades == grade]
        print(f"  grade {grade}: {np.mean(graded >= scorer.threshold):.1%} of {len(graded)} accepted")
    scores, marked = capnobase_scores(SHARED, scorer)
    for name, chosen in (("unmarked", scores[~marked]), ("marked", scores[marked])):
        print(f"CapnoBase, {name}: {np.mean(chosen >= scorer.threshold):.1%} of {len(chosen)} accepted")
    for folder in ("icu/validation", "icu/test", "second-site/tune", "second-site/test"):
        accepted = [scores >= scorer.threshold for scores in folder_scores(SHARED / folder, scorer).values()]
        windows = np.concatenate(
            [cells[: len(cells) // 8 * 8].reshape(-1, 8).all(axis=1) for cells in accepted]
        )
        print(
            f"{folder}: {np.concatenate(accepted).mean():.1%} of 4 s, {windows.mean():.1%} of 32 s accepted"
        )
    day = np.random.default_rng(0).normal(size=24 * 3600 * 100).astype(np.float32)
    began = time.process_time()
    scorer.score(day)
    print(f"Scoring 24 h takes {time.process_time() - began:.2f} s of one core")


if __name__ == "__main__":
    main(*sys.argv[1:])
