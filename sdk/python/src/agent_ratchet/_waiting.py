"""A wait is written once, as a generator, and then driven by a thread or by an event loop."""

import asyncio
import concurrent.futures
import contextlib
from collections.abc import Generator
from typing import TypeVar

T = TypeVar("T")


class Signal:
    def __init__(self) -> None:
        self.future: concurrent.futures.Future[None] = concurrent.futures.Future()
        # A running future cannot be cancelled, so one task that gives up leaves the others waiting.
        self.future.set_running_or_notify_cancel()

    def set(self) -> None:
        with contextlib.suppress(concurrent.futures.InvalidStateError):
            self.future.set_result(None)


Waiting = Generator[tuple[Signal, float], None, T]
"""Yields each signal to wait for, with the most seconds to wait."""


def block_on(waiting: Waiting[T]) -> T:
    try:
        while True:
            signal, seconds = next(waiting)
            concurrent.futures.wait([signal.future], seconds)
    except StopIteration as end:
        result: T = end.value
        return result
    finally:
        waiting.close()


async def suspend_on(waiting: Waiting[T]) -> T:
    try:
        while True:
            signal, seconds = next(waiting)
            future = asyncio.wrap_future(signal.future)
            try:
                await asyncio.wait([future], timeout=seconds)
            finally:
                future.cancel()
    except StopIteration as end:
        result: T = end.value
        return result
    finally:
        waiting.close()
