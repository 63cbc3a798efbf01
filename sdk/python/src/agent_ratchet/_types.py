from collections.abc import Awaitable
from dataclasses import dataclass
from typing import Any, Generic, Literal, Protocol, TypedDict, TypeVar

T = TypeVar("T")

Json = dict[str, Any]
StepKind = Literal["llm", "tool", "other"]
FeedbackOutcome = Literal["success", "partial", "failed"]
WarningCode = Literal["unreachable", "access", "refused", "dropped", "hook", "config", "adapter", "strategy"]


class RatchetWarning(Warning):
    """What `on_error` receives. It is never raised."""

    def __init__(self, code: WarningCode, message: str) -> None:
        super().__init__(message)
        self.code = code


@dataclass(frozen=True)
class Stats:
    sent: int
    dropped: int
    buffered: int


@dataclass(slots=True)
class Outcome(Generic[T]):
    success: bool
    result: T | None
    error: Exception | None
    """What was raised, or an exception with the reason for which the run was marked as a failure."""
    trace_id: str
    duration_ms: float
    config_version: int | None


class Adapter(Protocol):
    """For an agent whose config lives in its own files. Each method may be async."""

    def get(self) -> Json | Awaitable[Json]:
        """Reads what is installed now."""

    def apply(self, config: Json, /) -> object:
        """Installs a candidate, or a newer stable version."""

    def restore(self, config: Json, /) -> object:
        """Goes back to the stable version."""


@dataclass(frozen=True)
class Trigger:
    id: str
    at: str
    agent_id: str
    version: int
    config: Json
    failures: int
    hexagram: Json


class _Case(TypedDict):
    title: str
    rationale: str


class Proposal(_Case, total=False):
    """`set` is an RFC 7396 merge patch. Each of `edits` has `path`, `find` and `replace`."""

    risk: Literal["low", "medium", "high"]
    set: Json
    edits: list[dict[str, str]]


class Strategy(Protocol):
    @property
    def name(self) -> str: ...

    def propose(self, trigger: Trigger, /) -> Proposal | Awaitable[Proposal | None] | None: ...
