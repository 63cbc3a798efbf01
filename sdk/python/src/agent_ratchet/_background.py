import asyncio
import contextlib
import inspect
import os
import threading
from collections.abc import Awaitable, Callable

from ._entropy import entropy


def spawn(work: Callable[[], object]) -> None:
    pid = os.getpid()

    def run() -> None:
        work()
        # Under gevent a thread outlives a fork, but `threading` forgets it and fails when it ends.
        if os.getpid() != pid:
            threading.Event().wait()

    _start(threading.Thread(target=run))


def call_later(seconds: float, work: Callable[[], object]) -> threading.Timer:
    timer = threading.Timer(seconds, work)
    _start(timer)
    return timer


def _start(thread: threading.Thread) -> None:
    thread.name = "ratchet"
    thread.daemon = True
    # Python refuses new threads while it shuts down, which must not fail a run.
    with contextlib.suppress(RuntimeError):
        thread.start()


def is_outdated(lock: object) -> bool:
    """Whether gevent has patched `threading` since this `RLock` was made, as a worker does after its fork.

    To such a lock all greenlets are one thread, so it keeps none of them out.
    """
    return type(lock) is not type(threading.RLock())


def backoff(failures: int, first: float = 0.25, longest: float = 10.0) -> float:
    """Jittered, so that a fleet does not return to a restarted server all at once."""
    return min(longest, first * 2.0 ** min(failures - 1, 30)) * entropy.uniform(0.5, 1)


def resolved(value: object) -> object:
    """The result of a user's function that may be async. Only for threads with no event loop."""
    return asyncio.run(_awaited(value)) if inspect.isawaitable(value) else value


async def _awaited(value: Awaitable[object]) -> object:
    return await value
