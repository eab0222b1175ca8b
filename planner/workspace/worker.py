"""A worker's own process. It reads pickled requests from its parent and answers on standard output.

A request is a tuple of arguments for the work, or `STOP`.
An answer is `READY` (once), a `Progress` or a share done, what the work returns, or an `InputError`.
The work is imported late, so that the parent never loads compiled code.
"""

import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any, Literal

from planner.model import InputError

READY, STOP = "ready", "stop"
Find = Literal["remedies"]  # in the place of a change to a plan

Requests = queue.SimpleQueue[tuple[tuple[Any, ...], threading.Event]]
Answer = Callable[[object], None]
Work = Callable[[tuple[Any, ...], threading.Event], object]


def _solver(answer: Answer) -> Work:
    from planner.remedies.applying import REVIEW_S
    from planner.remedies.reviewing import with_remedies
    from planner.replanning.revise import revise
    from planner.solve import solve, warm_up

    def work(request: tuple[Any, ...], stop: threading.Event) -> object:
        day, settings, change = request
        if change and change[1] == "remedies":
            return with_remedies(day, change[0], REVIEW_S, stop.is_set)
        if change:
            return revise(day, change[0], change[1], settings, answer, stop.is_set)
        return solve(day, settings, answer, stop.is_set)

    warm_up(answer)
    return work


def _simulator(answer: Answer) -> Work:
    from planner.robust.simulation import simulate, warm_up

    def report(done: int, days: int) -> None:
        answer(done / days)

    warm_up()
    return lambda request, _: simulate(request[0], request[1], request[2], report)


ROLES = {"solver": _solver, "simulator": _simulator}


def serve(role: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a stray print must not garble an answer
    answering = threading.Lock()

    def answer(message: object) -> None:
        with answering:
            try:
                pickle.dump(message, answers)
                answers.flush()
            except BrokenPipeError:
                os._exit(0)

    requests: Requests = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    try:
        work = ROLES[role](answer)
        answer(READY)
        while True:
            try:
                answer(work(*requests.get()))
            except InputError as refusal:
                answer(refusal)
    except Exception as error:
        answer(InputError(f"The {role} failed ({type(error).__name__}: {error}). Your day is unchanged."))
        os._exit(1)


def _listen(requests: Requests) -> None:
    """However the parent ends, its pipe closes, and this process ends with it, even in mid-compile."""
    stop = threading.Event()
    try:
        while True:
            request = pickle.load(sys.stdin.buffer)
            if request == STOP:
                stop.set()
            else:
                stop = threading.Event()
                requests.put((request, stop))
    finally:
        os._exit(0)
