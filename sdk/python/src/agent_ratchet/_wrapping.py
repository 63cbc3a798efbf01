import functools
import inspect
from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from typing import Any, ParamSpec, Protocol, TypeVar, overload

from ._follower import Follower
from ._run import Run
from ._streams import AsyncStream, StreamWatch, async_relay, follow_stream
from ._types import Json, Outcome
from ._warnings import Warnings

P = ParamSpec("P")
T = TypeVar("T")

Text = str | Callable[..., str | None] | None
Context = Json | Callable[..., Json | None] | None
IsFailure = Callable[[Any], bool | str | None] | None


class SafeDecorator(Protocol):
    @overload
    def __call__(  # type: ignore[overload-overlap]
        self, fn: Callable[P, Coroutine[Any, Any, T]], /
    ) -> Callable[P, Coroutine[Any, Any, Outcome[T]]]: ...
    @overload
    def __call__(self, fn: Callable[P, T], /) -> Callable[P, Outcome[T]]: ...


@dataclass(frozen=True)
class Wrapping:
    """A decorator that records each call of a function as a run."""

    follow: Callable[[], Follower]
    warnings: Warnings
    task: Text
    session_id: Text
    user_id: Text
    context: Context
    is_failure: IsFailure
    safe: bool

    def __call__(self, fn: Callable[..., Any]) -> Callable[..., Any]:
        skipped = 1 if _is_method(fn) else 0
        caught = Exception if self.safe else ()

        def wrapper(*args: Any, **kwargs: Any) -> Any:
            run = self._describe(args, kwargs, skipped)
            try:
                with run:
                    result = self._take(run, fn(*args, **kwargs))
            except caught as error:
                return _outcome(run, None, error)
            return _outcome(run, result, None) if self.safe else result

        async def async_wrapper(*args: Any, **kwargs: Any) -> Any:
            run = self._describe(args, kwargs, skipped)
            try:
                async with run:
                    result = self._take(run, await fn(*args, **kwargs))
            except caught as error:
                return _outcome(run, None, error)
            return _outcome(run, result, None) if self.safe else result

        def generator_wrapper(*args: Any, **kwargs: Any) -> Any:
            return (yield from wrapper(*args, **kwargs))

        async def begin_async_stream(*args: Any, **kwargs: Any) -> AsyncStream:
            async with self._describe(args, kwargs, skipped) as run:
                return fn(*args, **kwargs), StreamWatch(run)

        # Frameworks tell a generator function by its kind, so the wrapper has to be one too.
        if inspect.isgeneratorfunction(fn) and not self.safe:
            return functools.wraps(fn)(generator_wrapper)
        if inspect.isasyncgenfunction(fn) and not self.safe:
            return functools.wraps(fn)(async_relay(begin_async_stream))
        is_async = inspect.iscoroutinefunction(fn) or inspect.iscoroutinefunction(type(fn).__call__)
        return functools.wraps(fn)(async_wrapper if is_async else wrapper)

    def _describe(self, args: tuple[Any, ...], kwargs: Json, skipped: int) -> Run:
        task, session_id, user_id, context = self.task, self.session_id, self.user_id, self.context
        if callable(task):
            task = self.warnings.guard("task", functools.partial(task, *args, **kwargs))
        if callable(session_id):
            session_id = self.warnings.guard("session_id", functools.partial(session_id, *args, **kwargs))
        if callable(user_id):
            user_id = self.warnings.guard("user_id", functools.partial(user_id, *args, **kwargs))
        if callable(context):
            context = self.warnings.guard("context", functools.partial(context, *args, **kwargs))
        return Run(self.follow(), task, session_id, context, _input(args[skipped:], kwargs), user_id)

    def _take(self, run: Run, result: object) -> object:
        followed = follow_stream(run, result)
        if run._stream is not None:
            return followed
        run.output = result
        if self.is_failure is not None:
            verdict = self.warnings.guard("is_failure", functools.partial(self.is_failure, result))
            if self.warnings.guard("is_failure", functools.partial(bool, verdict)):
                run.fail(verdict if isinstance(verdict, str) else "")
        return result


def _is_method(fn: Callable[..., Any]) -> bool:
    try:
        return next(iter(inspect.signature(fn).parameters), None) in ("self", "cls")
    except ValueError:
        return False


def _input(args: tuple[Any, ...], kwargs: Json) -> object:
    if kwargs:
        return {"args": args, "kwargs": kwargs} if args else kwargs
    return args[0] if len(args) == 1 else args or None


def _outcome(run: Run, result: object, raised: Exception | None) -> Outcome[Any]:
    error = Exception(run.error) if raised is None and run.error else raised
    return Outcome(error is None, result, error, run.id, run.duration_ms, run.version)
