import functools
import inspect
from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from typing import Any, ParamSpec, Protocol, TypeVar, overload

from ._follower import Follower
from ._run import Run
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
    context: Context
    is_failure: IsFailure
    safe: bool

    def __call__(self, fn: Callable[..., Any]) -> Callable[..., Any]:
        if inspect.isgeneratorfunction(fn) or inspect.isasyncgenfunction(fn):
            raise TypeError("A generator returns before its work is done: use `with agent.run()` inside it")
        skipped = 1 if _is_method(fn) else 0
        caught = Exception if self.safe else ()

        def wrapper(*args: Any, **kwargs: Any) -> Any:
            run = self._describe(args, kwargs, skipped)
            try:
                with run:
                    self._take(run, fn(*args, **kwargs))
            except caught as error:
                return _outcome(run, error)
            return _outcome(run, None) if self.safe else run.output

        async def async_wrapper(*args: Any, **kwargs: Any) -> Any:
            run = self._describe(args, kwargs, skipped)
            try:
                async with run:
                    self._take(run, await fn(*args, **kwargs))
            except caught as error:
                return _outcome(run, error)
            return _outcome(run, None) if self.safe else run.output

        is_async = inspect.iscoroutinefunction(fn) or inspect.iscoroutinefunction(type(fn).__call__)
        return functools.wraps(fn)(async_wrapper if is_async else wrapper)

    def _describe(self, args: tuple[Any, ...], kwargs: Json, skipped: int) -> Run:
        task, session_id, context = self.task, self.session_id, self.context
        if callable(task):
            task = self.warnings.guard("task", functools.partial(task, *args, **kwargs))
        if callable(session_id):
            session_id = self.warnings.guard("session_id", functools.partial(session_id, *args, **kwargs))
        if callable(context):
            context = self.warnings.guard("context", functools.partial(context, *args, **kwargs))
        return Run(self.follow(), task, session_id, context, _input(args[skipped:], kwargs))

    def _take(self, run: Run, result: object) -> None:
        run.output = result
        if self.is_failure is not None:
            verdict = self.warnings.guard("is_failure", functools.partial(self.is_failure, result))
            if self.warnings.guard("is_failure", functools.partial(bool, verdict)):
                run.fail(verdict if isinstance(verdict, str) else "")


def _is_method(fn: Callable[..., Any]) -> bool:
    try:
        return next(iter(inspect.signature(fn).parameters), None) in ("self", "cls")
    except ValueError:
        return False


def _input(args: tuple[Any, ...], kwargs: Json) -> object:
    if kwargs:
        return {"args": args, "kwargs": kwargs} if args else kwargs
    return args[0] if len(args) == 1 else args or None


def _outcome(run: Run, raised: Exception | None) -> Outcome[Any]:
    error = Exception(run.error) if raised is None and run.error else raised
    return Outcome(error is None, run.output, error, run.id, run.duration_ms, run.version)
