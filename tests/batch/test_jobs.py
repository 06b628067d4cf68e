import multiprocessing
import os
import socket
from functools import partial
from pathlib import Path

import pytest

from abpview.analysis.settings import Settings
from abpview.base.errors import AbpviewError
from abpview.batch import cluster as clusters
from abpview.batch.imputing import ImputeRecord
from abpview.batch.jobs import Job, plan_jobs, run_jobs
from abpview.records.opening import OpenOptions
from abpview.records.simulation import simulate
from tests.support import batch_work
from tests.support.recordings import write_record


def jobs_named(*names):
    return [Job(Path(name), name) for name in names]


def test_names_never_collide_even_where_case_does_not_count(tmp_path):
    record = simulate(duration_s=8)
    for folder, name in ("a", "bed"), ("b", "BED"), ("c", "bed"), ("d", "bed_2"):
        write_record(record, tmp_path / folder, name)
    assert [job.name for job in plan_jobs([tmp_path])] == ["bed", "BED_3", "bed_4", "bed_2"]


def test_a_record_named_in_several_ways_is_one_job(tmp_path):
    header = write_record(simulate(duration_s=8), tmp_path / "in", "bed.7")
    ways = [header, header.with_suffix(".dat"), header.with_suffix(""), tmp_path / "in" / ".." / "in"]
    assert [(job.path, job.name) for job in plan_jobs(ways)] == [(header, "bed.7")]


def test_one_bad_record_never_stops_the_rest():
    heard = []
    outcomes = list(run_jobs(jobs_named("refuse", "bug", "good"), batch_work.by_name, progress=heard.append))
    assert [each.error for each in outcomes] == ["It is unreadable.", "Unexpected KeyError: 'oops'", None]
    assert outcomes[2].notices == ("did good",)
    assert heard == [1, 2, 3]


def test_a_process_that_dies_costs_only_its_own_record():
    outcomes = {o.job.name: o for o in run_jobs(jobs_named("die", "a", "b", "refuse"), batch_work.by_name, 2)}
    assert "died" in outcomes["die"].error
    assert outcomes["refuse"].error == "It is unreadable."
    assert {outcomes[name].value for name in "ab"}.isdisjoint({None, os.getpid()})


def test_leaving_a_batch_early_ends_its_processes():
    before = set(multiprocessing.active_children())
    outcomes = run_jobs(jobs_named("quick", "endless"), batch_work.slow, 2)
    assert next(outcomes).job.name == "quick"
    assert set(multiprocessing.active_children()) > before
    outcomes.close()
    assert set(multiprocessing.active_children()) == before


def test_a_cluster_that_loses_a_worker_midway_writes_the_same_files(tmp_path):
    distributed = pytest.importorskip("distributed")
    for seed, name in enumerate("abc"):
        write_record(simulate(seed=seed, duration_s=40), tmp_path / "in", name)
    jobs, marker = plan_jobs([tmp_path / "in"]), tmp_path / "killed"
    here, there = (
        ImputeRecord(tmp_path / out, "wfdb", OpenOptions(), Settings(("ppg-scaling",))) for out in "xy"
    )
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        local_directory=tmp_path / "dask",
    ) as cluster:
        work = partial(batch_work.killed_once, marker, there)
        outcomes = list(run_jobs(jobs, work, scheduler=cluster.scheduler_address))
    assert int(marker.read_text()) != os.getpid()
    assert [each.value for each in [*outcomes, *run_jobs(jobs, here)]] == [True] * 6
    contents = [{path.name: path.read_bytes() for path in work.out.iterdir()} for work in (here, there)]
    assert contents[0] == contents[1]


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(clusters, "_CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(AbpviewError, match=f"Cannot reach the Dask scheduler at {address}"):
            list(run_jobs(jobs_named("a"), batch_work.by_name, scheduler=address))
