import contextlib
import itertools
import time
from collections.abc import Mapping
from contextvars import ContextVar
from typing import Any, TypeGuard

from ._error_text import error_text
from ._snapshot import MAX_VALUE_CHARS, snapshot
from ._trace import StepRecord
from ._types import Json, StepKind

_MAX_STEPS = 2000
_MAX_LABEL_CHARS = 200
_MAX_USAGE_FIELDS = 40
_CHARS_PER_STEP = 150
# With the run's own fields, keeps a trace under the server's 32 MB even when JSON escapes every character.
_MAX_STEP_CONTENT_CHARS = 1_500_000


class StepLog:
    """The steps of one run."""

    __slots__ = ("_content_chars", "_ids", "dropped", "open", "records")

    def __init__(self) -> None:
        self.records: list[StepRecord] = []
        self.dropped = 0
        self.open = False
        self._content_chars = 0
        self._ids = itertools.count(1)

    def size(self) -> int:
        return self._content_chars + _CHARS_PER_STEP * len(self.records)

    def begin(self, kind: str, name: str, input: object, parent_id: int | None) -> StepRecord | None:
        if not self.open:
            return None
        step_id = next(self._ids)
        if step_id > _MAX_STEPS:
            self.dropped += 1
            return None
        # Untyped callers can pass anything, and one invalid step would have the whole trace rejected.
        kind = kind if kind in ("llm", "tool") else "other"
        record = StepRecord(
            step_id, parent_id, kind, _label(name) or "step", time.time(), self.capture(input)
        )
        self.records.append(record)
        return record

    def capture(self, value: object) -> Any:
        copy, chars = snapshot(value, min(MAX_VALUE_CHARS, _MAX_STEP_CONTENT_CHARS - self._content_chars))
        self._content_chars += chars
        return copy


open_steps: ContextVar[tuple[tuple[StepLog, int], ...]] = ContextVar("ratchet_steps", default=())


class Step:
    """A context manager for one step. Set its attributes inside the block, once the call has answered."""

    def __init__(
        self, log: StepLog | None, kind: StepKind, name: str, input: object, model: str | None
    ) -> None:
        self.output: object = None
        self.model = model
        self.input_tokens: int | None = None
        self.output_tokens: int | None = None
        self.cache_read_tokens: int | None = None
        self.cache_write_tokens: int | None = None
        self.reasoning_tokens: int | None = None
        self.usage: object = None
        """The usage object of the provider's response, as it came."""
        self.cost_usd: float | None = None
        self._log = log
        self._call = (kind, name, input)
        self._record: StepRecord | None = None

    def __enter__(self) -> "Step":
        if (log := self._log) is None:
            return self
        self._outer = open_steps.get()
        parent_id = next((step_id for owner, step_id in self._outer if owner is log), None)
        record = self._record = log.begin(*self._call, parent_id)
        if record:
            record.model = _label(self.model)
            others = (entry for entry in self._outer if entry[0].open and entry[0] is not log)
            open_steps.set((*others, (log, record.id)))
            self._start = time.perf_counter()
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        log, record = self._log, self._record
        if not log or not record:
            return
        # A generator may be closed in another context, whose steps must stay as they are.
        if open_steps.get()[-1:] == ((log, record.id),):
            open_steps.set(self._outer)
        if not log.open:
            return
        record.duration_ms = (time.perf_counter() - self._start) * 1000
        record.output = log.capture(self.output)
        record.model = _label(self.model)
        record.usage = self._usage()
        if error is not None and not isinstance(error, GeneratorExit):
            record.error = log.capture(error_text(error))

    async def __aenter__(self) -> "Step":
        return self.__enter__()

    async def __aexit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self.__exit__(kind, error, traceback)

    def _usage(self) -> Json | None:
        tokens = {
            "inputTokens": self.input_tokens,
            "outputTokens": self.output_tokens,
            "cacheReadTokens": self.cache_read_tokens,
            "cacheWriteTokens": self.cache_write_tokens,
            "reasoningTokens": self.reasoning_tokens,
        }
        usage = _token_counts(self.usage) | _token_counts(tokens)
        if _is_amount(self.cost_usd):
            usage["costUsd"] = float(self.cost_usd)
        return usage or None


def _token_counts(usage: object, nested: bool = False) -> Json:
    """The counts in a mapping or an object, and in its details. The server knows each provider's names."""
    counts: Json = {}
    if usage is None:
        return counts
    # Whatever a caller's object raises when it is read must not reach the agent.
    with contextlib.suppress(Exception):
        # Pydantic keeps apart the fields that a provider added after its client was released.
        fields = (
            usage if isinstance(usage, Mapping) else vars(usage) | (getattr(usage, "model_extra", None) or {})
        )
        for name, value in itertools.islice(fields.items(), _MAX_USAGE_FIELDS):
            if value is None or not isinstance(name, str) or not (nested or "token" in name.lower()):
                continue
            if _is_amount(value):
                counts[name] = round(value)
            elif not nested and name.lower().endswith("details"):
                counts[name] = _token_counts(value, nested=True)
    return counts


def _label(value: object) -> str | None:
    return value[:_MAX_LABEL_CHARS] if isinstance(value, str) and value else None


def _is_amount(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and 0 <= value < 2**53
