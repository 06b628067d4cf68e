"""Starts the LSTM's training on one patient. Importable without TensorFlow."""

from pathlib import Path

from abpview.records.opening import OpenOptions, open_record
from abpview.records.simulation.patient import demo_record
from abpview.training.lstm.this_patient import THIS_PATIENT
from abpview.training.progress import Report
from abpview.training.request import Request, Trained


def train_on_patient(path: Path | None, options: OpenOptions, report: Report) -> Trained:
    """An LSTM for the record at `path` alone, or for the demo if that is None."""
    from abpview.training.lstm.trainer import train_personal

    record = demo_record() if path is None else open_record(path, options)
    return train_personal(record, Request("lstm", (path,) if path else (), variant=THIS_PATIENT), report)
