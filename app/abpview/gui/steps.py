"""Long work of the layers below, which know nothing of `Task`, in the form that a `Task` runs."""

from collections.abc import Generator
from contextlib import closing

from abpview.gui.workers import WorkDone


def as_work_done(steps: Generator[tuple[int, int], None, object]) -> Generator[WorkDone, None, object]:
    """`steps` yields how much is done and of how much, and returns its result."""
    with closing(steps):
        try:
            while True:
                yield WorkDone(*next(steps))
        except StopIteration as end:
            return end.value
