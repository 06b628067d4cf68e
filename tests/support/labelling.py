"""Windows, labels and folders of records for the tests of labelling."""

import numpy as np

from abpview.labelling.labels import Place, Verdict, Window
from abpview.labelling.store import LabelStore
from abpview.records.simulation import simulate
from tests.support.recordings import write_record


def window(number, record="a", patient=None):
    """The `number`th 4 s of a made-up record."""
    samples = np.random.default_rng(number).normal(size=400).astype(np.float32)
    return Window(Place(f"id-{record}", "PLETH", 400 * number), record, None, patient or record, samples)


def write_patients(folder, count=3, duration_s=40, **options):
    """Simulated patients p0, p1 and so on as WFDB records; returns the folder."""
    for seed in range(count):
        write_record(simulate(name=f"p{seed}", seed=seed, duration_s=duration_s, **options), folder)
    return folder


def label_many(rater, count, together):
    """Run in another process: label `count` windows, starting with the others at the barrier."""
    together.wait(120)
    store = LabelStore()
    for number in range(count):
        store.put(rater, [(window(number), Verdict.VALID)])
