"""Makes the runs of a sweep: on Dask, or one after the other."""

import contextlib
import itertools
import logging
import os
import queue
import sys
import uuid
from collections.abc import Generator, Sequence
from typing import Any

from tqdm import tqdm

from nrsched._jobs import Job, Metrics, run_job

# The jobs that the scheduler holds at a time, and how long to wait before asking after its workers.
_WINDOW = 2000
_PATIENCE_S = 5
_LOST = "the Dask scheduler has been lost, or has cancelled the runs"

Results = Generator[tuple[Job, Metrics], None, None]


def run_serially(jobs: Sequence[Job]) -> Results:
    for job in jobs:
        yield job, run_job(job)


def _connect(stack: contextlib.ExitStack, scheduler: str | None, workers: int) -> Any:
    import distributed

    dask: Any = distributed
    address: object = scheduler
    if scheduler is None:
        address = stack.enter_context(
            dask.LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                # One worker's share of the memory says nothing of what a run needs.
                memory_limit=None,
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
        )
    try:
        return stack.enter_context(dask.Client(address, timeout=10, set_as_default=False))
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"scheduler is {scheduler!r}, where no Dask scheduler answers: {error}"
        ) from None


def _warn_of_no_worker(client: Any, warned: bool) -> bool:
    if client.status != "running":
        raise ConnectionError(_LOST)
    idle = not client.nthreads()
    if idle and not warned:
        tqdm.write("nrsched: the cluster has no worker; waiting for one", sys.stderr)
    return idle


def run_on_dask(jobs: Sequence[Job], scheduler: str | None, workers: int | None) -> Results:
    """In the order in which they end. Dask makes the runs of a lost worker again on another."""
    import distributed

    dask: Any = distributed
    with contextlib.ExitStack() as stack:
        cores = len(os.sched_getaffinity(0))
        client = _connect(stack, scheduler, min(workers or cores, len(jobs)))
        sweep_id = uuid.uuid4().hex[:8]
        waiting = iter(jobs)
        running: dict[Any, Job] = {}
        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        warned = False
        while True:
            for job in itertools.islice(waiting, _WINDOW - len(running)):
                future = client.submit(run_job, job, key=("nrsched", sweep_id, job.key))
                running[future] = job
                future.add_done_callback(ended.put)
            if not running:
                return
            try:
                future = ended.get(timeout=_PATIENCE_S)
            except queue.Empty:
                warned = _warn_of_no_worker(client, warned)
                continue
            job = running.pop(future)
            try:
                metrics = future.result()
            except dask.KilledWorker:
                message = f"the run of {job.describe()} has lost its worker several times"
                raise RuntimeError(message) from None
            except dask.CancelledError:
                raise ConnectionError(_LOST) from None
            yield job, metrics
