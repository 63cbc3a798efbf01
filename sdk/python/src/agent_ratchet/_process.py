"""Tells open clients when the process forks or ends."""

import atexit
import multiprocessing.util
import os
import time
from collections.abc import Callable
from dataclasses import dataclass

_EXIT_WAIT = 1.5


@dataclass(eq=False)
class ProcessHooks:
    after_fork: Callable[[], None]
    at_exit: Callable[[float], None]
    """Gets a deadline on the clock of `time.monotonic`."""


hooks: set[ProcessHooks] = set()


def _after_fork() -> None:
    for hook in list(hooks):
        hook.after_fork()


def _at_exit() -> None:
    deadline = time.monotonic() + _EXIT_WAIT
    for hook in list(hooks):
        hook.at_exit(deadline)


def _finalize_in_worker(at_exit: Callable[[], None]) -> None:
    multiprocessing.util.Finalize(None, at_exit, exitpriority=0)


atexit.register(_at_exit)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
# A multiprocessing worker leaves by os._exit, which skips atexit, and starts with its finalizers cleared.
multiprocessing.util.register_after_fork(_at_exit, _finalize_in_worker)
if multiprocessing.parent_process():
    _finalize_in_worker(_at_exit)
