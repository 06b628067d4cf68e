"""Work for batches, in a module that other processes can import."""

import os
import time
from dataclasses import replace

from abpview.base.errors import RecordError
from abpview.base.folders import data_folder
from abpview.batch.belongings import record_values
from abpview.userdata.settings import read_setting


def by_name(job):
    """Does what the record's name says."""
    if job.name == "refuse":
        raise RecordError("It is unreadable.")
    if job.name == "bug":
        raise KeyError("oops")
    if job.name == "die":
        os._exit(9)
    job.notify(f"did {job.name}")
    return os.getpid()


def killed_once(marker, work, job):
    """The first process to reach the record `b` dies halfway through writing it."""

    def die(share):
        if job.name == "b" and not marker.exists():
            marker.write_text(str(os.getpid()))
            os._exit(9)

    return work(replace(job, progress=die))


def slow(job):
    time.sleep(0 if job.name == "quick" else 600)


def data_seen(job):
    """The data folder that a job works with, a setting, and all that is remembered there about records."""
    values = [value for rows in record_values().values() for _, _, value in rows]
    return data_folder(), read_setting("some.limit", 0), values
