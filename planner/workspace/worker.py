"""The solver's own process. It reads pickled requests from its parent and answers on standard output.

A request is `(day, settings)`, or `STOP`.
An answer is `READY` (once), a `Progress`, a `Plan` or an `InputError`.
"""

import os
import pickle
import queue
import signal
import sys
import threading

from planner.model import Day, InputError, Settings

READY, STOP = "ready", "stop"

Requests = queue.SimpleQueue[tuple[Day, Settings, threading.Event]]


def serve() -> None:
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
        from planner.solve import solve, warm_up  # only here, so that the parent never loads the search

        warm_up(answer)
        answer(READY)
        while True:
            day, settings, stop = requests.get()
            try:
                answer(solve(day, settings, answer, stop.is_set))
            except InputError as refusal:
                answer(refusal)
    except Exception as error:
        answer(InputError(f"The solver failed ({type(error).__name__}: {error}). Your day is unchanged."))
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
                day, settings = request
                requests.put((day, settings, stop))
    finally:
        os._exit(0)
