import multiprocessing
import subprocess
import sys
from itertools import islice
from multiprocessing.connection import wait
from pathlib import Path

import pytest

import boltzc as api
from boltzc.cli.batches import Workers, processes
from boltzc.cli.cluster import cluster
from boltzc.cli.console import Failure
from boltzc.cli.worker import Request
from tests.cli.conftest import boltzc, posix_only

REQUEST = "sample trees.grammar --size 20..60 --seed 3 --skip 5 --count"
FLAGS = Request(
    size=(20, 60), tolerance=0, method="auto", seed=3, format="json", having={}
)


@pytest.mark.parametrize(("count", "jobs"), [(0, 2), (2, 3), (101, 2), (40, 0)])
def test_jobs_give_the_same_output(count, jobs):
    alone = boltzc(REQUEST, count).stdout
    assert alone.count("\n") == count
    assert boltzc(REQUEST, count, "--jobs", jobs).stdout == alone


def test_workers_without_a_seed_do_not_repeat_one_another():
    lines = boltzc("sample trees.grammar --size 90 --count 50 --jobs 2").stdout.split()
    assert len(set(lines)) == 50


@pytest.mark.parametrize(("size", "most_ahead"), [(1, 12_000), (10**6, 6)])
def test_workers_never_run_far_ahead_of_the_reader(size, most_ahead):
    submitted = []

    def submit(indices):
        submitted.extend(indices)
        return lambda: list(indices)

    lines = Workers(submit, lambda: 2).draw(range(10**15), size)
    assert list(islice(lines, 5000)) == list(range(5000))
    assert len(submitted) <= 5000 + most_ahead


# Stands for a module whose samples are their own indices, and starts at once.
NUMBERS = """
def samples(size, start, count, **_):
    return range(start, start + count)

texts = samples

class _SAMPLER:
    def encoded(form, samples, texts):
        return [b"%d" % each for each in samples()]
"""


def test_more_jobs_than_windows_can_wait_for_at_once(monkeypatch):
    def wait_as_windows_does(pipes, timeout=None):
        if len(pipes) > 63:
            raise ValueError("need at most 63 handles")
        return wait(pipes, timeout)

    monkeypatch.setattr("boltzc.cli.batches.wait", wait_as_windows_does)
    with processes(64, NUMBERS, FLAGS) as workers:
        assert list(map(int, workers.draw(range(300), 1))) == list(range(300))


# With this in its module, a worker dies halfway through sending its batch.
DYING = """
import os
from multiprocessing.connection import Connection

def half(pipe, data):
    os.write(pipe.fileno(), data[:-1])
    os._exit(1)

Connection._send = half
"""


@posix_only
def test_a_worker_that_dies_in_mid_message_is_reported():
    others = multiprocessing.active_children()
    dying = NUMBERS + DYING
    with pytest.raises(Failure, match="killed"), processes(2, dying, FLAGS) as workers:
        list(workers.draw(range(10), 1))
    assert multiprocessing.active_children() == others


def test_a_scheduler_needs_dask(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(Failure, match="needs Dask"), cluster("unused", "", {}):
        pass


# A worker on which boltzc cannot be imported.
WORKER = """
import asyncio, sys
sys.modules["boltzc"] = None
from distributed import Worker

async def work():
    async with Worker(
        sys.argv[1], nthreads=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as worker:
        await worker.finished()

asyncio.run(work())
"""


def test_a_cluster_gives_the_same_output_though_a_worker_dies():
    distributed = pytest.importorskip("distributed")
    text = api.generate(Path("trees.grammar"))
    alone = boltzc(REQUEST, 400).stdout
    with (
        distributed.LocalCluster(
            n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as local,
        distributed.Client(local) as client,
    ):
        address = local.scheduler_address
        assert (
            "no workers" in boltzc(REQUEST, 1, "--scheduler", address, status=1).stderr
        )
        command = [sys.executable, "-c", WORKER, address]
        processes = [subprocess.Popen(command) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=120)
            with cluster(address, text, FLAGS) as workers:
                lines = workers.draw(range(5, 405), 60)
                drawn = list(islice(lines, 60))
                # Each worker has results that will be lost with it, or work to do.
                processes[0].kill()
                drawn += lines
            assert drawn == alone.encode().splitlines()
            assert len(client.nthreads()) == 1

            assert boltzc(REQUEST, 400, "--scheduler", address).stdout == alone
            impossible = "sample trees.grammar --size 0 --scheduler"
            refusal = boltzc(impossible, address, status=1).stderr
            assert refusal == boltzc("sample trees.grammar --size 0", status=1).stderr
        finally:
            for process in processes:
                process.kill()
                process.wait()
