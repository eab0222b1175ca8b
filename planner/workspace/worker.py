"""A worker's own process. It reads pickled requests from its parent and answers on standard output.

A request is a tuple of arguments for the work, or `STOP`.
An answer is `READY` (once), a `Progress` or a share done, a `Provisional` plan, what the work returns, or an
`InputError`.
The work is imported late, so that the parent never loads compiled code.
"""

import contextlib
import gc
import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO, Literal, NamedTuple

from planner.model import Day, InputError, Plan

READY, STOP = "ready", "stop"
Find = Literal["remedies"]  # in the place of a change to a plan

Requests = queue.SimpleQueue[tuple[tuple[Any, ...], threading.Event]]
Answer = Callable[[object], None]
Work = Callable[[tuple[Any, ...], threading.Event], object]


class MoveAhead(NamedTuple):
    """A request that has no answer: an order of this plan is about to be moved."""

    day: Day
    plan: Plan


class Provisional(NamedTuple):
    plan: Plan


def _solver(answer: Answer) -> Work:
    from planner.planning.remedies.changes import REVIEW_S
    from planner.planning.remedies.review import with_remedies
    from planner.planning.replanning.manual_move import prepare_move
    from planner.planning.replanning.replan import revise
    from planner.planning.solve import solve, warm_up

    def work(request: tuple[Any, ...], stop: threading.Event) -> object:
        if isinstance(request, MoveAhead):
            with contextlib.suppress(InputError):  # the move itself will be refused
                prepare_move(*request)
            return None
        day, settings, change = request
        if change and change[1] == "remedies":
            return with_remedies(day, change[0], REVIEW_S, stop.is_set)
        if change:
            return revise(day, change[0], change[1], settings, answer, stop.is_set)
        return solve(day, settings, answer, stop.is_set, on_plan=lambda plan: answer(Provisional(plan)))

    warm_up(answer)
    return work


def _simulator(answer: Answer) -> Work:
    if hasattr(os, "nice"):  # no page waits long for a simulation, so drawing the page goes first
        os.nice(5)
    from planner.risk.simulation.engine import warm_up
    from planner.risk.simulation.run import simulate

    def report(done: int, days: int) -> None:
        answer(done / days)

    warm_up()
    return lambda request, _: simulate(request[0], request[1], request[2], report)


ROLES = {"solver": _solver, "simulator": _simulator}


def serve(role: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    from_parent, answers = _take_pipes()
    answering = threading.Lock()

    def answer(message: object) -> None:
        with answering:
            try:
                pickle.dump(message, answers)
                answers.flush()
            except OSError:  # the parent has gone; on Windows that is no BrokenPipeError
                os._exit(0)

    requests: Requests = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(from_parent, requests), daemon=True).start()
    try:
        work = ROLES[role](answer)
        gc.freeze()  # or each full collection would walk all of Numba's objects, in mid-search
        answer(READY)
        while True:
            try:
                if (outcome := work(*requests.get())) is not None:
                    answer(outcome)
            except InputError as refusal:
                answer(refusal)
    except Exception as error:
        answer(InputError(f"The {role} failed ({type(error).__name__}: {error}). Your day is unchanged."))
        os._exit(1)


def _take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Moves the parent's pipes off standard input and output, where any library may touch them.

    A stray print would garble an answer. And on Windows, DLLs such as SciPy's examine standard input as they
    load, which hangs for as long as another thread waits to read from it.
    """
    stdin, stdout = sys.stdin.fileno(), sys.stdout.fileno()
    pipes = os.fdopen(os.dup(stdin), "rb"), os.fdopen(os.dup(stdout), "wb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), stdin)
    os.dup2(sys.stderr.fileno(), stdout)
    return pipes


def _listen(from_parent: BinaryIO, requests: Requests) -> None:
    """However the parent ends, its pipe closes, and this process ends with it, even in mid-compile."""
    stop = threading.Event()
    try:
        while True:
            request = pickle.load(from_parent)
            if request == STOP:
                stop.set()
            else:
                stop = threading.Event()
                requests.put((request, stop))
    finally:
        os._exit(0)
