"""Which records the LSTM can learn one patient from. Importable without TensorFlow."""

from abpview.base.errors import TrainingError
from abpview.records.opening import open_record
from abpview.records.record import Record
from abpview.training.request import Request
from abpview.training.sources import record_paths

THIS_PATIENT = "this-patient"
"""The variant of `lstm`."""

_SHORTEST_S = 360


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
