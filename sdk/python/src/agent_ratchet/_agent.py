import time
from collections.abc import Callable, Coroutine
from typing import Any, ParamSpec, TypeVar, overload

from ._follower import Follower
from ._run import Run
from ._types import Json, Outcome
from ._waiting import block_on
from ._warnings import Warnings
from ._wrapping import Context, IsFailure, SafeDecorator, Text, Wrapping

P = ParamSpec("P")
T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])


class Agent:
    """Made by `Ratchet.agent`."""

    def __init__(self, id: str, follow: Callable[[], Follower], warnings: Warnings) -> None:
        self.id = id
        self._follow = follow
        self._warnings = warnings

    def ready(self, timeout: float = 5) -> None:
        """Waits until the first attempt to load the config has ended."""
        block_on(self._follow().load(time.monotonic() + timeout))

    def run(
        self,
        *,
        task: str | None = None,
        session_id: str | None = None,
        context: Json | None = None,
        input: object = None,
        user_id: str | None = None,
    ) -> Run:
        """Records a `with` or `async with` block as a run."""
        return Run(self._follow(), task, session_id, context, input, user_id)

    @overload
    def wrap(
        self,
        fn: F,
        /,
        *,
        task: Text = ...,
        session_id: Text = ...,
        user_id: Text = ...,
        context: Context = ...,
        is_failure: IsFailure = ...,
    ) -> F: ...
    @overload
    def wrap(
        self,
        /,
        *,
        task: Text = ...,
        session_id: Text = ...,
        user_id: Text = ...,
        context: Context = ...,
        is_failure: IsFailure = ...,
    ) -> Callable[[F], F]: ...
    def wrap(
        self,
        fn: Callable[..., Any] | None = None,
        /,
        *,
        task: Text = None,
        session_id: Text = None,
        user_id: Text = None,
        context: Context = None,
        is_failure: IsFailure = None,
    ) -> Any:
        """Records each call as a run. The signature stays, and results and exceptions pass through."""
        decorate = Wrapping(
            self._follow, self._warnings, task, session_id, user_id, context, is_failure, safe=False
        )
        return decorate if fn is None else decorate(fn)

    @overload
    def wrap_safe(  # type: ignore[overload-overlap]
        self,
        fn: Callable[P, Coroutine[Any, Any, T]],
        /,
        *,
        task: Text = ...,
        session_id: Text = ...,
        user_id: Text = ...,
        context: Context = ...,
        is_failure: IsFailure = ...,
    ) -> Callable[P, Coroutine[Any, Any, Outcome[T]]]: ...
    @overload
    def wrap_safe(
        self,
        fn: Callable[P, T],
        /,
        *,
        task: Text = ...,
        session_id: Text = ...,
        user_id: Text = ...,
        context: Context = ...,
        is_failure: IsFailure = ...,
    ) -> Callable[P, Outcome[T]]: ...
    @overload
    def wrap_safe(
        self,
        /,
        *,
        task: Text = ...,
        session_id: Text = ...,
        user_id: Text = ...,
        context: Context = ...,
        is_failure: IsFailure = ...,
    ) -> SafeDecorator: ...
    def wrap_safe(
        self,
        fn: Callable[..., Any] | None = None,
        /,
        *,
        task: Text = None,
        session_id: Text = None,
        user_id: Text = None,
        context: Context = None,
        is_failure: IsFailure = None,
    ) -> Any:
        """As `wrap`, but each call returns an `Outcome` in place of its result or exception."""
        decorate = Wrapping(
            self._follow, self._warnings, task, session_id, user_id, context, is_failure, safe=True
        )
        return decorate if fn is None else decorate(fn)
