"""Workers that die, on this computer and on a local dask cluster."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack

import pytest

from flight import InputError
from ground_sim.campaign import dask_pool
from ground_sim.campaign.batches import execute
from ground_sim.campaign.workers import open_pool
from tests.helpers import ROOT, wait_until


class Cluster:
    """Separate processes, as on real machines."""

    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        self.scheduler = self._start("scheduler", "--port", "0")
        file = folder / "scheduler.json"
        text = wait_until(lambda: file.exists() and file.read_text(), "the scheduler")
        self.address = text.split('"address": "')[1].split('"')[0]

    def add_worker(self, *options, **environment):
        return self._start("worker", "--nthreads", "1", *options, **environment)

    def _start(self, role, *options, **environment):
        words = sys.executable, "-m", f"distributed.cli.dask_{role}", *options, "--no-dashboard"
        words += "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"
        process = subprocess.Popen(
            [*words, "--scheduler-file", self._folder / "scheduler.json"],
            cwd=self._folder,
            env=os.environ | environment,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        self._stack.callback(process.wait)
        self._stack.callback(os.killpg, process.pid, signal.SIGKILL)
        return process


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(tmp_path, stack)


def killing(*cases):
    def task(case):
        if case in cases:
            os._exit(1)
        return {"status": "ok", "value": 1 / (case - 6)}

    return task


def run(task, rows, scheduler=None, count=10):
    """Fills `rows`, which then hold what finished before any refusal."""
    with open_pool(None if scheduler else 2, scheduler) as pool:
        for batch in execute(task, range(count), 2, pool):
            rows += batch
    rows.sort(key=lambda row: row["case"])
    assert [row["case"] for row in rows] == list(range(count))
    return {row["case"]: row["message"] for row in rows if row["status"] == "crashed"}


@pytest.mark.slow
def test_a_case_that_raises_or_kills_its_worker_is_a_visible_crash():
    crashes = run(killing(3), [])
    assert list(crashes) == [3, 6]
    assert "worker died" in crashes[3] and "ZeroDivision" in crashes[6]


@pytest.mark.slow
def test_a_sound_case_survives_two_accidents(tmp_path):
    def task(case):
        if case == 1 and len(deaths := list(tmp_path.iterdir())) < 2:
            (tmp_path / str(len(deaths))).touch()
            os._exit(1)
        return {"status": "ok"}

    assert not run(task, [], count=4)


@pytest.mark.slow
def test_workers_that_always_die_or_lack_memory_blame_no_case():
    def starved(case):
        raise MemoryError

    for task, cause in (killing(*range(40)), "every case kills"), (starved, "MemoryError"):
        rows = []
        with pytest.raises(InputError, match=cause):
            run(task, rows, count=40)
        assert not rows


@pytest.mark.slow
def test_on_dask_a_case_that_kills_every_worker_is_the_only_crash(cluster):
    cluster.add_worker("--nanny")
    assert list(run(killing(3), [], cluster.address, count=6)) == [3]


@pytest.mark.slow
def test_without_nannies_it_stops_and_names_that_case(cluster, monkeypatch):
    monkeypatch.setattr(dask_pool, "NO_WORKERS_S", 8.0)
    for _ in range(2):
        cluster.add_worker("--no-nanny")
    rows = []
    with pytest.raises(InputError, match=r"no workers; .* running case 3\."):
        run(killing(3), rows, cluster.address, count=6)
    assert sorted((row["case"], row["status"]) for row in rows) == [
        (k, "ok") for k in (0, 1, 2, 4, 5)
    ]


@pytest.mark.slow
def test_no_workers_and_then_one_of_another_release(cluster, tmp_path, monkeypatch, caplog):
    with monkeypatch.context() as patched, pytest.raises(InputError, match="has no workers"):
        patched.setattr(dask_pool, "NO_WORKERS_S", 0.5)
        run(killing(), [], cluster.address)
    assert "waiting up to" in caplog.text

    for package in "flight", "ground_sim":
        shutil.copytree(ROOT / package, tmp_path / "other" / package)
    (tmp_path / "other" / "flight" / "later.py").write_text("# changed")
    cluster.add_worker("--no-nanny", PYTHONPATH=str(tmp_path / "other"))
    with pytest.raises(InputError, match="has another release"):
        run(killing(), [], cluster.address)


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGSTOP])
@pytest.mark.slow
def test_a_scheduler_that_goes_away_is_named(cluster, stop, monkeypatch):
    monkeypatch.setattr(dask_pool, "ANSWER_S", 4.0)
    cluster.add_worker("--no-nanny")
    scheduler, rows = cluster.scheduler.pid, []

    def task(case):
        if case == 4:
            os.kill(scheduler, stop)
        return {"status": "ok"}

    with pytest.raises(InputError, match="has gone, or does not answer"):
        run(task, rows, cluster.address)
    assert [row["case"] for row in rows] == [0, 1, 2, 3]
