"""How well the measures from the imputed wave agree with those from the arterial line.

    python -m tests.benchmarks.haemodynamics FOLDER [--method METHOD]

Each record is cut into spans of 32 s. A span counts where the line, the method and the held cuff all
give a number from the same beats, and no derived reading came from those beats.
"""

import argparse
from pathlib import Path

import numpy as np

from abpview.analysis.choices import settings_for
from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import HELD_CUFF
from abpview.records.opening import find_records, open_record
from abpview.review.haemodynamics import SPAN_S, measure

MEASURES = (
    "Pulse pressure, mmHg",
    "Its variation, %",
    "Stroke volume, % of baseline",
    "Cardiac output, % of baseline",
)


def spans_of(path, method):
    """Shape (spans, line / imputed / held cuff, measures). The first span is the baseline."""
    record = open_record(path)
    beats = Analysis(record, settings_for([method])).whole().beats
    rows = []
    for start_s in np.arange(0, record.duration_s - SPAN_S, SPAN_S):
        span = beats.between(start_s, start_s + SPAN_S)
        paired = span.paired([method, HELD_CUFF])[:, None]
        sources = (span.true, span.estimates[method], span.estimates[HELD_CUFF])
        found = [measure(span, np.where(paired, pressures, np.nan)) for pressures in sources]
        if np.isfinite(found[0].stroke):
            rows.append([(m.pulse_pressure, m.variation, m.stroke, m.output) for m in found])
    table = np.array(rows).reshape(-1, 3, len(MEASURES))
    table[:, :, 2:] *= 100 / table[:1, :, 2:]
    table[:1, :, 2:] = np.nan
    return table


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--method", default="vnet")
    arguments = parser.parse_args()
    table = np.concatenate([spans_of(path, arguments.method) for path in find_records(arguments.folder)])
    print("| Measure | Spans | Bias | 95% limits | r | Mean absolute error | Held cuff's |")
    print("|---" * 7 + "|")
    for name, values in zip(MEASURES, table.T, strict=True):
        line, imputed, held = values[:, np.isfinite(values).all(axis=0)]
        error = imputed - line
        bias, reach = error.mean(), 1.96 * error.std(ddof=1)
        # A held reading has no variation to offer.
        beside = "none" if name == MEASURES[1] else f"{np.abs(held - line).mean():.1f}"
        print(
            f"| {name} | {len(line):,} | {bias:+.1f} | {bias - reach:+.1f} to {bias + reach:+.1f} "
            f"| {np.corrcoef(line, imputed)[0, 1]:.2f} | {np.abs(error).mean():.1f} | {beside} |"
        )


if __name__ == "__main__":
    main()
