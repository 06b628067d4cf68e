"""A Dask worker with a data folder of its own gives what the user's own computer gives."""

import os
from dataclasses import replace
from pathlib import Path

import pytest

from abpview.analysis.settings import Settings
from abpview.base.errors import AbpviewError
from abpview.base.folders import data_folder
from abpview.batch import belongings
from abpview.batch import cluster as clusters
from abpview.batch.belongings import as_the_user, pack_belongings
from abpview.batch.imputing import ImputeRecord
from abpview.batch.jobs import Job, plan_jobs, run_jobs
from abpview.models.library import load_model, save_model, use_model
from abpview.records.opening import OpenOptions, open_record
from abpview.records.remembered import correct_cuffs, remember_channels
from abpview.records.simulation import simulate
from abpview.userdata.record_values import write_record_value
from abpview.userdata.settings import write_setting
from tests.support import batch_work
from tests.support.recordings import write_record

distributed = pytest.importorskip("distributed")
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    folder = tmp_path_factory.mktemp("worker")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        env={"ABPVIEW_HOME": str(folder)},
        local_directory=folder,
        **LOOPBACK,
    ) as cluster:
        yield cluster.scheduler_address


def written(folder, jobs, scheduler=None):
    work = ImputeRecord(folder, "csv", OpenOptions(), Settings(("conv-lstm",)))
    assert [outcome.error for outcome in run_jobs(jobs, work, scheduler=scheduler)] == [None] * len(jobs)
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_corrections_channels_and_the_users_own_model_reach_the_worker(tmp_path, scheduler):
    paths = [write_record(simulate(seed=seed, duration_s=80), tmp_path / "in", f"r{seed}") for seed in (0, 1)]
    jobs, (first, second) = plan_jobs(paths), map(open_record, paths)
    untouched = written(tmp_path / "untouched", jobs)
    correct_cuffs(first, [replace(cuff, sys=cuff.sys + 30) for cuff in first.cuffs])
    remember_channels(second.identity, {"ecg": f"-{second.ecg.name}"})
    shipped = load_model("conv-lstm-without-rr")
    save_model(replace(shipped.card, name="mine"), shipped.graph)
    use_model("conv-lstm", "mine")
    here = written(tmp_path / "here", jobs)
    assert here == written(tmp_path / "there", jobs, scheduler)
    assert all(here[name] != untouched[name] for name in untouched)


def test_only_what_concerns_the_batch_is_sent_and_nothing_stays(tmp_path, scheduler):
    path = write_record(simulate(duration_s=8), tmp_path / "in", "r")
    write_record_value(open_record(path).identity, "anything", 1)
    write_record_value("another patient", "anything", 2)
    write_setting("some.limit", 55)
    jobs = [Job(path, "r"), Job(tmp_path / "absent.hea", "absent")]
    outcomes = {each.job.name: each for each in run_jobs(jobs, batch_work.data_seen, scheduler=scheduler)}
    folder, limit, values = outcomes["r"].value
    assert (limit, values) == (55, ["1"])
    assert not folder.exists()
    assert "There is no record" in outcomes["absent"].error


def test_a_worker_with_another_release_refuses(monkeypatch, scheduler):
    monkeypatch.setattr(belongings, "__version__", "0.0.1")
    (outcome,) = run_jobs([Job(Path("a"), "a")], batch_work.by_name, scheduler=scheduler)
    assert "this computer has abpview 0.0.1" in outcome.error


def test_the_workers_own_folder_comes_back_after_a_failure(home):
    with pytest.raises(KeyError), as_the_user(pack_belongings(), []):
        raise KeyError(data_folder())
    assert os.environ["ABPVIEW_HOME"] == str(home)


def test_a_scheduler_without_workers_is_not_waited_for_in_silence(monkeypatch):
    monkeypatch.setattr(clusters, "_WORKER_TIMEOUT_S", 0.1)
    monkeypatch.setattr(clusters, "_LOOK_EVERY_S", 0.05)
    said = []
    with (
        distributed.LocalCluster(n_workers=0, **LOOPBACK) as cluster,
        pytest.raises(AbpviewError, match="No worker joined"),
    ):
        list(
            run_jobs([Job(Path("a"), "a")], batch_work.by_name, 1, cluster.scheduler_address, say=said.append)
        )
    assert len(said) == 1
    assert "has no worker" in said[0]
