"""The speed of `abpview impute` as a whole process, against the paper's network alone in Keras.

python -m tests.benchmarks.imputation [--hours 2.4 240] [--rounds 3]

It needs the `train` extra and an otherwise idle machine. Both sides may use every core.
"""

import argparse
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np

from tests.benchmarks.long_records import long_record
from tests.support.data import DATA

WINDOW, STEP_S = 3200, 16
COMPARED_HOURS = 24
ALL_CORES = {name: value for name, value in os.environ.items() if not name.endswith("_THREADS")}
ONE_CORE = ALL_CORES | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mb: float


def impute(path, out, *options):
    """One whole process, with nothing cached."""
    command = [Path(sys.executable).with_name("abpview"), "impute", path, "--out", out, *options]
    with tempfile.TemporaryDirectory() as home:
        began = time.perf_counter()
        process = subprocess.Popen(command, env=ALL_CORES | {"ABPVIEW_HOME": home}, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
    if status:
        raise SystemExit(f"This failed: {' '.join(map(str, command))}")
    return Run(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def impute_afresh(path, *options):
    with tempfile.TemporaryDirectory() as out:
        return impute(path, out, *options)


def seconds_each(call, for_s=2.0):
    """The median time of a call, after one that warms up."""
    call()
    times = []
    while sum(times) < for_s or len(times) < 3:
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def keras_rate():
    """Times real time, at the best of three batch sizes, without start-up, reading, features or writing."""
    from abpview.training.vnet_paper.trainer import build_network

    network, rates = build_network(), []
    for size in 4, 16, 64:
        batch = np.random.default_rng(0).normal(size=(size, WINDOW, network.input_shape[-1])).astype("f4")
        rates.append(size * STEP_S / seconds_each(lambda batch=batch: network.predict_on_batch(batch)))
    return [max(rates)]


def multiply_adds(graph, feed):
    """Of the convolutions and matrix products in an ONNX graph, for inputs of these shapes."""
    import onnx

    model = onnx.load_from_string(graph)
    for entry in model.graph.input:
        for dimension, size in zip(entry.type.tensor_type.shape.dim, feed[entry.name].shape, strict=True):
            dimension.dim_value = size
    graph = onnx.shape_inference.infer_shapes(model, data_prop=True).graph
    values = [*graph.input, *graph.value_info]
    shapes = {value.name: [d.dim_value for d in value.type.tensor_type.shape.dim] for value in values}
    shapes |= {weights.name: list(weights.dims) for weights in graph.initializer}
    total = 0
    for node in graph.node:
        if node.op_type in ("Conv", "ConvTranspose"):
            positions = shapes[node.output[0] if node.op_type == "Conv" else node.input[0]]
            total += math.prod(positions) * math.prod(shapes[node.input[1]][1:])
        elif node.op_type in ("MatMul", "Gemm"):
            total += math.prod(shapes[node.input[0]][:-1]) * math.prod(shapes[node.input[1]])
    return total


def arithmetic():
    """Multiply-adds a second in NumPy and in `vnet`; then its work and its time for a second of signal."""
    from abpview.analysis.pipeline import Analysis
    from abpview.analysis.settings import Settings
    from abpview.records.opening import open_record

    matrix = np.random.default_rng(0).normal(size=(1536, 1536)).astype("f4")
    peak = len(matrix) ** 3 / seconds_each(lambda: matrix @ matrix)
    analysis = Analysis(open_record(long_record(2.4)), Settings(("vnet",)))
    model = analysis.models["vnet"]
    with mock.patch.object(model, "run", wraps=model.run) as run:
        list(analysis.output())
    feeds = [call.args[0] for call in run.call_args_list]
    seconds = seconds_each(lambda: [model.run(feed) for feed in feeds])
    work = sum(multiply_adds(model.graph, feed) for feed in feeds)
    return [peak, work / seconds, work / analysis.record.duration_s, seconds / analysis.record.duration_s]


def summary_bytes():
    """For an hour of what the viewer keeps of the whole record, with its three usual methods."""
    from abpview.analysis.pipeline import Analysis
    from abpview.records.opening import open_record

    with tempfile.TemporaryDirectory() as home, mock.patch.dict(os.environ, ABPVIEW_HOME=home):
        summary = Analysis(open_record(long_record(2.4))).whole()
    return [sum(array.nbytes for array in summary.to_arrays().values()) / 2.4]


PARTS = {part.__name__: part for part in (keras_rate, arithmetic, summary_bytes)}


def in_a_process(part, environment):
    command = [sys.executable, "-m", __spec__.name, "--part", part.__name__]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return [float(word) for word in done.stdout.split()]


def show_run(hours, run):
    print(
        f"abpview impute, {hours:g} h: {run.seconds:.1f} s ({run.cpu_seconds:.1f} s of CPU), "
        f"{hours * 3600 / run.seconds:,.0f} times real time, {run.peak_mb:.0f} MB",
        flush=True,
    )


def compare(rounds):
    """The two sides take turns, so that a busy moment does not fall on one alone."""
    record, baselines, runs = long_record(COMPARED_HOURS), [], []
    for _ in range(rounds):
        baselines += in_a_process(keras_rate, ALL_CORES)
        runs.append(impute_afresh(record))
    baseline, run = statistics.median_low(baselines), statistics.median_low(runs)
    print(f"The paper's network in Keras: {baseline:,.0f} times real time")
    show_run(COMPARED_HOURS, run)
    ratios = [COMPARED_HOURS * 3600 / each.seconds / b for each, b in zip(runs, baselines, strict=True)]
    print(f"Ratio: {statistics.median(ratios):.1f} (rounds: {', '.join(f'{r:.1f}' for r in ratios)})")


def folder():
    """The ICU test records, each under ten minutes long."""
    records, cores = DATA / "icu" / "test", str(len(os.sched_getaffinity(0)))
    with tempfile.TemporaryDirectory() as given, tempfile.TemporaryDirectory() as out:
        for file in records.glob("*.*"):
            Path(given, file.name).symlink_to(file)
        for header in records.glob("*.hea"):
            Path(given, f"{header.stem}.cuff.csv").write_text(
                "time,sys,dia,map\n4,120,70,88\n300,120,70,88\n"
            )
        one = impute_afresh(given)
        several, again = (impute(given, out, "--jobs", cores) for _ in range(2))
    print(
        f"{len(list(records.glob('*.hea')))} short records: {one.seconds:.1f} s; "
        f"with --jobs {cores}, {several.seconds:.1f} s; run again, {again.seconds:.1f} s"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, nargs="*", default=[2.4, 240], help="besides the 24 compared")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--part", choices=PARTS, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.part:
        with redirect_stdout(sys.stderr):
            figures = PARTS[arguments.part]()
        return print(*figures)
    compare(arguments.rounds)
    for hours in arguments.hours:
        show_run(hours, impute_afresh(long_record(hours)))
    peak, reached, work, busy = in_a_process(arithmetic, ONE_CORE)
    print(
        f"One core: matrix product {peak / 1e9:.1f} GMAC/s; inference {reached / 1e9:.1f} GMAC/s "
        f"({reached / peak:.0%}), {work / 1e6:.2f} MMAC a second of signal, {busy * 86400:.1f} s a day"
    )
    print(f"Summaries: {240 * in_a_process(summary_bytes, ONE_CORE)[0] / 1e6:.0f} MB for 240 h")
    return folder()


if __name__ == "__main__":
    main()
