"""Running jobs on Dask, on this machine or on a cluster."""

import logging
import time
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import Context

import dask
from dask.system import CPU_COUNT
from distributed import Client, Future, LocalCluster, Status, get_worker
from distributed.comm import get_address_host_port
from distributed.system import MEMORY_LIMIT

from gwbook.run.execute import Outcome, execute
from gwbook.run.jobs import Job
from gwlib.errors import InputError

BYTES_PER_WORKER = 1_500_000_000
CONNECT_SECONDS = 10
RECOUNT_SECONDS = 2
WORKERLESS_SECONDS = 120
# The work is done in kernels, so there is nothing in Dask's own threads to watch or profile.
IDLE_SETTINGS = {
    "distributed.admin.large-graph-warning-threshold": "1TB",  # a job carries the results it reads
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.scheduler.worker-ttl": None,
    "distributed.worker.profile.enabled": False,
}


def default_workers() -> int:
    return max(1, min(CPU_COUNT, MEMORY_LIMIT // BYTES_PER_WORKER))


def check_address(scheduler: str) -> None:
    try:
        host, port = get_address_host_port(scheduler)
    except (ValueError, RuntimeError):
        host, port = "", 0
    if not host or not 0 < port < 2**16:
        raise InputError(f"--scheduler must look like tcp://HOST:PORT, not {scheduler!r}")


@contextmanager
def connect(scheduler: str | None, workers: int) -> Iterator[Client]:
    for logger in ("distributed", "distributed.client"):  # Dask gives the second its own level.
        logging.getLogger(logger).setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(IDLE_SETTINGS))
        cluster = scheduler or stack.enter_context(_local_cluster(workers))
        try:
            client = Client(cluster, timeout=CONNECT_SECONDS, set_as_default=False)
        except OSError as error:
            raise ConnectionError(f"no Dask scheduler answers at {cluster}: {error}") from None
        stack.callback(client.close)
        yield client


def _local_cluster(workers: int) -> LocalCluster:
    # A worker only waits for its kernel, which is a process already. So workers can be threads,
    # which start at once and cannot be left behind.
    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        memory_limit=0,
        silence_logs=logging.CRITICAL,
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    # Dask serves status pages even with its dashboard off.
    for node in (cluster.scheduler, *cluster.workers.values()):
        node.loop.add_callback(node.http_server.stop)
    return cluster


def run_jobs(client: Client, waiting: deque[Job]) -> Iterator[tuple[Job, Outcome]]:
    """Yield each job with its outcome as it finishes. The caller may add to ``waiting``.

    A job is submitted only when a thread is free. Given them all, Dask would queue some behind
    long ones, since it cannot know how long each takes.
    """
    running: dict[Future, Job] = {}
    last_staffed = time.monotonic()
    while waiting or running:
        threads = _count_threads(client)
        if threads:
            last_staffed = time.monotonic()
        elif time.monotonic() - last_staffed > WORKERLESS_SECONDS:
            raise ConnectionError(f"the scheduler has had no worker for {WORKERLESS_SECONDS} s")
        while waiting and len(running) < max(threads, 1):
            job = waiting.popleft()
            running[client.submit(_work, job, pure=False)] = job
        recount = time.monotonic() + RECOUNT_SECONDS
        while time.monotonic() < recount and not any(map(Future.done, running)):
            time.sleep(0.05)
        # Successes come first, so that they are cached before a failure ends the build.
        for future in sorted(filter(Future.done, running), key=lambda f: f.status != "finished"):
            job = running.pop(future)
            yield job, _outcome(future, job)


def _count_threads(client: Client) -> int:
    try:
        return sum(client.nthreads().values())
    except Exception:  # What Dask raises depends on how far it got with reconnecting.
        raise ConnectionError("the connection to the Dask scheduler was lost") from None


def _outcome(future: Future, job: Job) -> Outcome:
    try:
        return future.result()
    except (InputError, OSError):
        raise
    except Exception as error:
        raise ChildProcessError(
            f"Dask could not run {job.title}. The scheduler and every worker must be running "
            f"and have this gwlib with its book extra.\n{type(error).__name__}: {error}"
        ) from None


def _work(job: Job) -> Outcome:
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    # Dask cannot stop a running task. It marks it cancelled once its client has gone.
    stopping = (Status.closing, Status.closed)
    # Jupyter keeps its event loop in a context variable, which local workers would otherwise share.
    return Context().run(
        execute, job, lambda: task.state == "cancelled" or worker.status in stopping
    )
