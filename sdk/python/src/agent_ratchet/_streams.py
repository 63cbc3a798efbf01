"""Keeps a run open while its caller reads its generator. Nothing here reads ahead."""

import functools
import time
from collections.abc import AsyncGenerator, Awaitable, Callable, Generator
from types import AsyncGeneratorType, GeneratorType
from typing import Any

from ._run import Run, open_runs
from ._steps import open_steps
from ._stream_content import StreamContent

_STARLETTE_RESPONSES = ("StreamingResponse", "EventSourceResponse")


def follow_stream(run: Run, result: Any) -> Any:
    """What the caller gets in place of the result. One that is no stream is left as it is."""
    kind = type(result)
    if kind is GeneratorType:
        return _relay(result, StreamWatch(run))
    if kind is AsyncGeneratorType:
        return _relay_async(result, StreamWatch(run))
    if kind.__name__ in _STARLETTE_RESPONSES and hasattr(result, "body_iterator"):
        result.body_iterator = follow_stream(run, result.body_iterator)
    return result


class StreamWatch:
    """A context manager for each read, which may come from another thread, task or context."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._content = StreamContent()
        self._inner = open_runs.get(), open_steps.get()
        self._idle_since: float | None = time.perf_counter()
        self._first_chunk_at: float | None = None
        self.cancelled = False
        self._open = run._outlive_block()
        self._open.add(self)

    def __enter__(self) -> None:
        self._idle_since = None
        self._run._set_idle(False)
        self._outer = open_runs.get(), open_steps.get()
        open_runs.set(self._inner[0])
        open_steps.set(self._inner[1])

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self._inner = open_runs.get(), open_steps.get()
        open_runs.set(self._outer[0])
        open_steps.set(self._outer[1])
        self._idle_since = now = time.perf_counter()
        self._run._set_idle(True)
        if error is not None:
            finished = isinstance(error, StopIteration | StopAsyncIteration)
            self._end(now, "cancelled" if self.cancelled else "ended", None if finished else error)

    def note(self, chunk: object) -> None:
        self._first_chunk_at = self._first_chunk_at or time.perf_counter()
        self._content.add(chunk)

    def end_if_idle(self, seconds: float) -> None:
        """The wait for a caller that has gone is not part of the run's duration."""
        since = self._idle_since
        if since is not None and time.perf_counter() - since >= seconds:
            self._end(since, "abandoned", None)

    def _end(self, at: float, how: str, error: BaseException | None) -> None:
        if self._open.remove(self):
            self._run._end_stream(at, how, self._first_chunk_at, self._content.output(), error)


def _relay(source: Generator[Any, Any, Any], watch: StreamWatch) -> Generator[Any, Any, Any]:
    read: Callable[[], Any] = source.__next__
    while True:
        try:
            with watch:
                chunk = read()
        except StopIteration as end:
            return end.value
        watch.note(chunk)
        try:
            read = functools.partial(source.send, (yield chunk))
        except GeneratorExit:
            watch.cancelled = True
            with watch:
                source.close()
                raise
        except BaseException as error:
            read = functools.partial(source.throw, error)


AsyncStream = tuple[AsyncGenerator[Any, Any], StreamWatch]


def async_relay(begin: Callable[..., Awaitable[AsyncStream]]) -> Callable[..., AsyncGenerator[Any, Any]]:
    """Makes a generator function, since an async generator cannot delegate to another with `yield from`."""

    async def relay(*args: Any, **kwargs: Any) -> AsyncGenerator[Any, Any]:
        source, watch = await begin(*args, **kwargs)
        read: Callable[[], Awaitable[Any]] = source.__anext__
        while True:
            try:
                with watch:
                    chunk = await read()
            except StopAsyncIteration:
                return
            watch.note(chunk)
            try:
                read = functools.partial(source.asend, (yield chunk))
            except GeneratorExit:
                watch.cancelled = True
                with watch:
                    await source.aclose()
                    raise
            except BaseException as error:
                read = functools.partial(source.athrow, error)

    return relay


@async_relay
async def _relay_async(source: AsyncGenerator[Any, Any], watch: StreamWatch) -> AsyncStream:
    return source, watch
