"""Training in a process of its own, so that the window stays smooth and never loads TensorFlow."""

import importlib.util
import multiprocessing
import os
import sys
from collections.abc import Callable, Generator
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

from abpview.base.background import stay_in_background
from abpview.base.errors import AbpviewError, TrainingError
from abpview.training.progress import Progress

T = TypeVar("T")

_POLL_S = 0.1


def require_training() -> None:
    """Raise a `TrainingError` if the libraries that training needs are not installed."""
    if absent := [name for name in ("tensorflow", "onnx") if importlib.util.find_spec(name) is None]:
        remedy = (
            "This build of abpview comes without training"
            if getattr(sys, "frozen", False)
            else "Install abpview with its `train` extra"
        )
        raise TrainingError(f"Training needs {' and '.join(absent)}. {remedy}.")


def run_job(function: Callable[..., T], *arguments: object) -> Generator[Progress | None, None, T]:
    """Call `function(*arguments, report=...)` in a new process; yield its progress and return its result.

    None is yielded while there is no news. Closing the generator kills the process, and so does the
    end of this one, however it ends. `function` should therefore return its model, not write it.
    """
    require_training()
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(sender, function, arguments), daemon=True)
    with receiver:
        with sender:
            try:
                process.start()
            except OSError as error:
                raise TrainingError(f"Training cannot start: {error.strerror}.") from error
        try:
            while True:
                if not receiver.poll(_POLL_S):
                    yield None
                    continue
                kind, value = receiver.recv()
                if kind == "result":
                    return value
                if kind == "error":
                    raise TrainingError(value)
                yield value
        except (EOFError, OSError):
            process.join(5)
            raise TrainingError(
                f"The training process died (exit code {process.exitcode}), perhaps for lack of memory. "
                "No model was changed."
            ) from None
        finally:
            process.kill()
            process.join()


def _work(sender: Connection, function: Callable[..., object], arguments: tuple[Any, ...]) -> None:
    _keep_in_background()
    try:
        sender.send(("result", function(*arguments, report=lambda step: sender.send(("progress", step)))))
    except AbpviewError as error:
        sender.send(("error", str(error)))
    except Exception as error:
        sender.send(("error", f"Training failed with {type(error).__name__}: {error}"))


def _keep_in_background() -> None:
    """Take a low priority, leave a core to the window, and need no console."""
    stay_in_background(10)
    os.environ.setdefault("TF_NUM_INTRAOP_THREADS", str(max((os.cpu_count() or 1) - 1, 1)))
    os.environ.setdefault("TF_NUM_INTEROP_THREADS", "1")
    os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
    # A windowed build has no streams, and TensorFlow's logging fails without them.
    sys.stdout = sys.stdout or Path(os.devnull).open("w")  # noqa: SIM115
    sys.stderr = sys.stderr or Path(os.devnull).open("w")  # noqa: SIM115
