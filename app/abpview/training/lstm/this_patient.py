"""Starts the LSTM's training on one patient. Importable without TensorFlow."""

from pathlib import Path

from abpview.base.errors import TrainingError
from abpview.records.opening import OpenOptions, open_record
from abpview.records.record import Record
from abpview.records.simulation.patient import demo_record
from abpview.training.corpus import record_paths
from abpview.training.progress import Report
from abpview.training.request import Request, Trained

THIS_PATIENT = "this-patient"
"""The variant of `lstm`."""

_SHORTEST_S = 360


def train_on_patient(path: Path | None, options: OpenOptions, report: Report) -> Trained:
    """An LSTM for the record at `path` alone, or for the demo if that is None."""
    from abpview.training.lstm.trainer import train_personal

    record = demo_record() if path is None else open_record(path, options)
    return train_personal(record, Request("lstm", (path,) if path else (), variant=THIS_PATIENT), report)


def require_learnable(record: Record) -> None:
    """Raise a `TrainingError` that says why the LSTM cannot be trained on this record, if it cannot."""
    channels = {"ECG": record.ecg, "PPG": record.ppg, "arterial line": record.abp}
    if absent := [name for name, signal in channels.items() if signal is None]:
        raise TrainingError(f"The LSTM cannot learn from this patient: there is no {absent[0]}.")
    if record.duration_s < _SHORTEST_S:
        raise TrainingError(
            f"The LSTM needs {_SHORTEST_S // 60} minutes of a patient, to be scored on the last 10%, "
            f"and this record lasts {record.duration_s:.0f} s."
        )


def only_record(request: Request) -> Record:
    paths = [one for path in request.paths for one in record_paths(path)]
    if len(paths) != 1 or request.validation:
        raise TrainingError(f"The variant {THIS_PATIENT} takes one record, and no validation records.")
    return open_record(paths[0])
