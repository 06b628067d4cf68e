"""One function over many records: in this process, in several, or on a Dask cluster."""

import os
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar

from abpview.base.errors import AbpviewError
from abpview.batch.belongings import Belongings, RecordValues, as_the_user, pack_belongings, record_values
from abpview.batch.cluster import connected
from abpview.batch.parallel import in_processes, spare_threads

if TYPE_CHECKING:
    from abpview.records.opening import OpenOptions

T = TypeVar("T")


def _ignore(_: object) -> None:
    """Stands in where nobody listens."""


@dataclass(frozen=True)
class Job:
    """One record of a batch."""

    path: Path
    name: str
    """The record's name, numbered if an earlier record has it too: name outputs after this."""
    renamed: bool = False
    threads: int = 1
    """How many cores this record may use."""
    notify: Callable[[str], None] = field(default=_ignore, compare=False)
    """Call it with whatever the user should know about this record."""
    progress: Callable[[float], None] = field(default=_ignore, compare=False)
    """Long work calls it with the share done, 0 to 1."""


@dataclass(frozen=True)
class Outcome(Generic[T]):
    job: Job
    value: T | None = None
    error: str | None = None
    notices: tuple[str, ...] = ()


_Errand = tuple[Job, RecordValues]
"""A job for another machine, with what is remembered about its record."""


def plan_jobs(paths: Iterable[Path]) -> list[Job]:
    """A job for each record that `paths` name or hold, once each, with names that differ."""
    from abpview.records.finding import find_records, locate, record_name

    found: dict[str, Path] = {}
    for path in paths:
        for record in (find_records(path) if path.is_dir() else []) or [path]:
            with suppress(AbpviewError, OSError):  # Its job will say what is wrong.
                record = locate(record)
            found.setdefault(os.path.normpath(record.absolute()), record)
    names = [record_name(path) for path in found.values()]
    reserved, taken, jobs = {name.casefold() for name in names}, set(), []
    for path, name in zip(found.values(), names, strict=True):
        unique, number = name, 1
        while unique.casefold() in taken or (number > 1 and unique.casefold() in reserved):
            number += 1
            unique = f"{name}_{number}"
        taken.add(unique.casefold())
        jobs.append(Job(path, unique, renamed=unique != name))
    return jobs


def run_jobs(
    jobs: Sequence[Job],
    work: Callable[[Job], T],
    processes: int = 1,
    scheduler: str | None = None,
    progress: Callable[[float], None] = _ignore,
    options: "OpenOptions | None" = None,
    say: Callable[[str], None] = _ignore,
) -> Generator[Outcome[T], None, None]:
    """Yield each job's outcome as it ends. `progress` hears how many records are done, with fractions.

    With a `scheduler`, `options` must be those with which `work` opens a record, and `say` hears of waits.
    """
    done, processes = 0, max(min(processes, len(jobs)), 1)
    if scheduler:
        results = _on_cluster(jobs, work, scheduler, options, say)
    else:
        shared = [replace(job, threads=spare_threads(processes)) for job in jobs]
        if processes > 1:
            results = in_processes(partial(attempt, work), shared, processes)
        else:
            results = ((job, attempt(work, job, lambda share: progress(done + share))) for job in shared)
    with closing(results):
        for job, outcome in results:
            done += 1
            progress(done)
            yield outcome or Outcome(job, error="The process that worked on it died.")


def _on_cluster(
    jobs: Sequence[Job],
    work: Callable[[Job], T],
    scheduler: str,
    options: "OpenOptions | None",
    say: Callable[[str], None],
) -> Generator[tuple[Job, Outcome[T] | None], None, None]:
    """The workers first say which records these are, so that only what is remembered of them is sent."""
    belongings, remembered = pack_belongings(), record_values()
    errands: list[_Errand] = [(replace(job, path=job.path.absolute()), []) for job in jobs]
    with connected(scheduler, say) as cluster:
        if remembered:
            identify = partial(_attempt_as_user, partial(_identity, options))
            unidentified, errands = errands, []
            for (job, _), found in cluster.map(identify, unidentified, belongings):
                if found and found.value:
                    errands.append((job, remembered.get(found.value, [])))
                else:
                    yield job, Outcome(job, error=found.error, notices=found.notices) if found else None
        do_work: Callable[..., Outcome[T]] = partial(_attempt_as_user, work)
        for (job, _), outcome in cluster.map(do_work, errands, belongings):
            yield job, outcome


def _identity(options: "OpenOptions | None", job: Job) -> str:
    from abpview.records.opening import OpenOptions, open_record

    return open_record(job.path, options or OpenOptions()).identity


def _attempt_as_user(work: Callable[[Job], T], errand: _Errand, belongings: Belongings) -> Outcome[T]:
    job, values = errand

    def work_as_user(job: Job) -> T:
        with as_the_user(belongings, values):
            return work(job)

    return attempt(work_as_user, job)


def attempt(work: Callable[[Job], T], job: Job, progress: Callable[[float], None] = _ignore) -> Outcome[T]:
    """Do one job. Whatever goes wrong with it becomes its outcome, so that the others go on."""
    notices = [f"Called {job.name} here, because another record has its name."] if job.renamed else []
    try:
        value = work(replace(job, notify=notices.append, progress=progress))
    except Exception as error:
        return Outcome(job, error=failure_text(error), notices=tuple(notices))
    return Outcome(job, value, notices=tuple(notices))


def failure_text(error: Exception) -> str:
    return str(error) if isinstance(error, AbpviewError) else f"Unexpected {type(error).__name__}: {error}"
