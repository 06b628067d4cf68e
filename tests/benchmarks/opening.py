"""Opening a long Vital file or table: the first time, when stopped, and again from the cache.

python -m tests.benchmarks.opening [--hours 24 240] [--formats vital csv]

Each opening has a process of its own. Times leave out the imports; memory is that process's peak.
"""

import argparse
import os
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path

from abpview.records.formats.progress import in_steps
from abpview.records.opening import open_record

_STOP_AT = 0.05


def measure_opening(path):
    started, started_cpu = time.perf_counter(), time.process_time()
    steps, heard = in_steps(lambda: open_record(path)), [started]
    heard += [time.perf_counter() for _ in steps]
    heard.append(time.perf_counter())
    silence = max(later - earlier for earlier, later in pairwise(heard))
    return (
        f"{heard[-1] - started:.2f} s ({time.process_time() - started_cpu:.2f} s of CPU), "
        f"peak {_peak_mb():.0f} MB, longest without progress {silence:.2f} s"
    )


def measure_stopping(path):
    steps = in_steps(lambda: open_record(path))
    if not any(done / total >= _STOP_AT for done, total in steps):
        return "it reported no progress"
    started = time.perf_counter()
    steps.close()
    return f"{time.perf_counter() - started:.2f} s"


def _peak_mb():
    """Linux carries `ru_maxrss` over from the parent, so its own count is preferred."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def main():
    from tests.benchmarks.long_records import long_csv, long_vital  # Not in the measured processes.

    makers = {"vital": long_vital, "csv": long_csv}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, nargs="+", default=[24, 240])
    parser.add_argument("--formats", nargs="+", choices=makers, default=list(makers))
    arguments = parser.parse_args()
    trials = (("stopping", measure_stopping), ("first", measure_opening), ("again", measure_opening))
    for hours in arguments.hours:
        for name in arguments.formats:
            path = makers[name](hours)
            print(f"{hours:g} h as {name}, {path.stat().st_size / 1e6:.0f} MB", flush=True)
            with tempfile.TemporaryDirectory(dir=path.parent) as home:
                os.environ["ABPVIEW_HOME"] = home
                for title, measure in trials:
                    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                        print(f"  {title}: {pool.submit(measure, path).result()}", flush=True)


if __name__ == "__main__":
    main()
