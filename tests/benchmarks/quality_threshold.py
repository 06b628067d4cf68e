"""What a window's score says of the estimate's error, and what each threshold costs: for choosing one.

python -m tests.benchmarks.quality_threshold [MODEL]

The default method runs with the threshold at 0. A window's error is the SD of estimate less line, over the
line's own SD: at 1, the estimated wave is no better than a flat line.
"""

import sys
from itertools import pairwise

import numpy as np

from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import Settings
from abpview.imputation.registry import DEFAULT_METHOD
from abpview.quality.verdicts import withheld_for_quality
from abpview.records.opening import find_records, open_record
from abpview.signals.conditioning import CELL
from tests.support.data import DATA

FOLDERS = ("icu/validation", "surgery/validation", "second-site/tune")
BANDS = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.01)


def scored_windows(path, settings):
    """For each block, the scores and errors of the 32 s windows whose line can judge, as rows of eight."""
    analysis = Analysis(open_record(path), settings)
    for block in map(analysis.block, range(analysis.block_count)):
        count = len(block.abp) // (8 * CELL)
        line, estimate = (
            wave[: count * 8 * CELL].reshape(count, 8, CELL)
            for wave in (block.abp, block.estimates[DEFAULT_METHOD].abp)
        )
        scored = block.summary.windows.scored[:count]
        scores = block.summary.cells.quality[: count * 8].reshape(count, 8)[scored]
        yield scores, (estimate - line)[scored].std(axis=2) / (line[scored].std(axis=2) + 1e-6)


def main(model=None):
    settings = Settings((DEFAULT_METHOD,), {"quality": model} if model else {}, quality_threshold=0)
    for folder in FOLDERS:
        blocks = [block for path in find_records(DATA / folder) for block in scored_windows(path, settings)]
        scores, errors = map(np.concatenate, zip(*blocks, strict=True))
        print(f"{folder}, {len(scores)} windows of 32 s")
        for low, high in pairwise(BANDS):
            found = errors[(scores >= low) & (scores < high) & np.isfinite(errors)]
            accepted = ~withheld_for_quality(np.nan_to_num(scores).ravel(), low)
            whole = accepted.reshape(-1, 8).all(axis=1).mean()
            error = f"{np.median(found):.2f}" if len(found) else "none"
            print(f"  from {low:.1f}: median error {error} of {len(found)}; as threshold, {whole:.1%} pass")


if __name__ == "__main__":
    main(*sys.argv[1:])
