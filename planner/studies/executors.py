"""Where cells run: in processes on this machine, or on a Dask cluster."""

import signal
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from importlib import import_module

from planner.model import InputError
from planner.model.faults import quote

CONNECT_S = 10
_IDLE_S = 30  # after which the workers of a killed program end by themselves


@contextmanager
def local_processes(count: int) -> Iterator[tuple[Executor, int]]:
    """loky's, as the standard pool imports the caller's script again and cannot end a task in mid-work."""
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(count, initializer=_begin_worker, timeout=_IDLE_S)
    try:
        yield pool, count
    finally:
        pool.shutdown(kill_workers=True)


def _begin_worker() -> None:
    # Ctrl-C reaches the whole process group, and would end a search early whose plan is then stored.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    import_module("planner.studies.searches")


@contextmanager
def dask_cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """Also how many cells it runs at once."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask. Install it with: pip install 'voltplan[cluster]'") from None
    try:
        client = Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {quote(address)}. Start one with `dask scheduler`, and give the "
            "address that it prints, such as tcp://10.0.0.5:8786."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=CONNECT_S)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {quote(address)} has no workers. Start some with `dask worker ADDRESS`."
            ) from None
        executor = client.get_executor(pure=False)
        try:
            yield executor, sum(client.nthreads().values())
        finally:
            executor.shutdown(wait=False)
