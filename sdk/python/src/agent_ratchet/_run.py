import inspect
import json
import sys
import time
from contextvars import ContextVar
from types import FrameType
from typing import Any

from ._config_source import Lease
from ._entropy import entropy
from ._error_text import MAX_MESSAGE_CHARS, error_text
from ._follower import Follower
from ._open_streams import OpenStreams
from ._run_starts import Notice
from ._snapshot import snapshot
from ._steps import Step, StepLog
from ._trace import RunRecord, trace_id
from ._tracing import SpanAttributes, SpanMarker, mark_global_spans
from ._types import Json, StepKind
from ._waiting import Waiting, block_on, suspend_on

_CHARS_PER_TRACE = 200
# Work that a run left going is still its own, but a worker that it happened to start is not so for ever.
_MARKS_SPANS_AFTER_END = 60

open_runs: ContextVar[tuple["Run", ...]] = ContextVar("ratchet_runs", default=())
_GENERATOR_FLAGS = inspect.CO_GENERATOR | inspect.CO_ASYNC_GENERATOR
# By the id of the frame. A server may pull each chunk in a fresh context, which has forgotten the run.
_runs_in_generators: dict[int, "Run"] = {}


class Run:
    """One task done by an agent, as a context manager for `with` or `async with`. Enter it once."""

    __slots__ = (
        "_chars",
        "_config",
        "_context",
        "_eval_lease",
        "_follower",
        "_frame_id",
        "_input",
        "_lease",
        "_log",
        "_nonce",
        "_notice",
        "_session_id",
        "_start",
        "_started_at",
        "_stream",
        "_task",
        "_traced",
        "_user_id",
        "duration_ms",
        "error",
        "output",
        "version",
    )

    def __init__(
        self,
        follower: Follower,
        task: object,
        session_id: object,
        context: object,
        input: object,
        user_id: object = None,
    ) -> None:
        self.output: object = None
        """What to record as the result. It is copied when the run ends."""
        self.version: int | None = None
        """None when the config is not a version from the server."""
        self.error: str | None = None
        self.duration_ms = 0.0
        self._start = 0.0
        self._follower = follower
        self._eval_lease = follower.eval_lease()
        self._config: Json | None = None
        self._notice: Notice | None = None
        self._frame_id = 0
        self._traced = False
        self._stream: Json | None = None
        self._log = StepLog()
        self._task = None if task is None else _as_text(task)
        self._session_id = None if session_id is None else _as_text(session_id)
        self._user_id = None if user_id is None else _as_text(user_id)
        self._context, context_chars = snapshot(context)
        self._input, input_chars = snapshot(input)
        self._chars = _CHARS_PER_TRACE + context_chars + input_chars

    @property
    def id(self) -> str:
        """The id of this run's trace."""
        return trace_id(self._started_at, self._nonce)

    @property
    def config(self) -> Json:
        """This run's own copy."""
        if self._config is None:
            self._config = json.loads(self._lease.json)
        return self._config

    @property
    def span_attributes(self) -> SpanAttributes:
        """What ties a span to this run, for a framework that makes its spans without a tracer provider."""
        if self._eval_lease:
            return {"ratchet.eval": True}
        self._traced = True
        # The agent and version are for a run whose trace never comes.
        version = {} if self.version is None else {"ratchet.config_version": self.version}
        return {"ratchet.run_id": self.id, "ratchet.agent_id": self._follower.agent_id, **version}

    def fail(self, reason: str = "") -> None:
        """Marks the run as a failure, without raising."""
        self.error = str(reason)[:MAX_MESSAGE_CHARS] or "The result was marked as a failure"

    def step(self, kind: StepKind, name: str, *, input: object = None, model: str | None = None) -> Step:
        """Records a step of this run, from any thread."""
        return Step(self._log, kind, name, input, model)

    def __enter__(self) -> "Run":
        acquired = self._acquire()
        return self._begin(acquired if isinstance(acquired, Lease) else block_on(acquired), sys._getframe(1))

    async def __aenter__(self) -> "Run":
        acquired = self._acquire()
        lease = acquired if isinstance(acquired, Lease) else await suspend_on(acquired)
        return self._begin(lease, sys._getframe(1))

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        now = time.perf_counter()
        # Not by token: a generator may be closed in another context, even inside another run.
        runs = open_runs.get()
        if runs and runs[-1] is self:
            open_runs.set(runs[:-1])
        if self._frame_id:
            _runs_in_generators.pop(self._frame_id, None)
        if self._stream is None:
            self._end(now, error)
        else:
            self.duration_ms = (now - self._start) * 1000

    def _outlive_block(self) -> OpenStreams:
        self._stream = {}
        self._set_idle(True)
        return self._follower.streams

    def _set_idle(self, idle: bool) -> None:
        if notice := self._notice:
            notice.idle = idle

    def _end_stream(
        self, at: float, how: str, first_chunk_at: float | None, output: object, error: BaseException | None
    ) -> None:
        self._stream = {"stream": how}
        if first_chunk_at is not None:
            self._stream["firstChunkMs"] = round((first_chunk_at - self._start) * 1000, 3)
        if self.output is None:
            self.output = output
        self._end(at, error)

    def _end(self, at: float, error: BaseException | None) -> None:
        self.duration_ms = (at - self._start) * 1000
        self._log.open = False
        # A run that spans a fork is the parent's to record.
        if self._follower.left_in_parent:
            return
        # The notice refers back to the run, which would otherwise wait for the garbage collector.
        notice, self._notice = self._notice, None
        told = notice is not None and self._follower.starts.remove(notice)
        release = self._lease.release
        config_changed = release is not None and not release()
        if config_changed:
            self.version = None
        if error is not None:
            # The server waits for the trace of a run that it was told of.
            if isinstance(error, KeyboardInterrupt | SystemExit) and not told:
                return
            if not isinstance(error, GeneratorExit):
                self.error = error_text(error)
        if self._eval_lease is None:
            self._record(config_changed, told)

    async def __aexit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self.__exit__(kind, error, traceback)

    def _acquire(self) -> Lease | Waiting[Lease]:
        if self._eval_lease:
            return self._eval_lease
        nested = False
        for run in open_runs.get():
            nested |= run._log.open and run._follower.agent_id == self._follower.agent_id
        return self._follower.acquire(self._session_id, nested)

    def _begin(self, lease: Lease, caller: FrameType) -> "Run":
        if caller.f_code.co_flags & _GENERATOR_FLAGS and id(caller) not in _runs_in_generators:
            self._frame_id = id(caller)
            _runs_in_generators[self._frame_id] = self
        mark_global_spans(RunSpanProcessor)
        self._lease = lease
        self.version = lease.version
        self._nonce = entropy.getrandbits(74)
        self._log.open = True
        outer = open_runs.get()
        # Ended runs are left out, or a run that schedules the next would keep all its ancestors in memory.
        open_runs.set((*(run for run in outer if run._log.open), self) if outer else (self,))
        self._started_at = time.time()
        self._start = time.perf_counter()
        if lease.version is not None and not self._follower.left_in_parent:
            self._notice = self._follower.starts.add(self._start, self._so_far)
        return self

    def _so_far(self) -> RunRecord:
        """`redact` may decide by the input or context, and may change them, so it gets copies."""
        return RunRecord(
            agent_id=self._follower.agent_id,
            started_at=self._started_at,
            nonce=self._nonce,
            duration_ms=0,
            version=self._lease.version,
            task=self._task,
            session_id=self._session_id,
            context=snapshot(self._context)[0],
            input=snapshot(self._input)[0],
            output=None,
            error=None,
            steps=[],
            dropped_steps=0,
            config_changed=False,
        )

    def _record(self, config_changed: bool, told: bool) -> None:
        follower, log = self._follower, self._log
        output, output_chars = snapshot(self.output)
        record = RunRecord(
            follower.agent_id,
            self._started_at,
            self._nonce,
            self.duration_ms,
            self.version,
            self._task,
            self._session_id,
            self._context,
            self._input,
            output,
            self.error,
            log.records,
            log.dropped,
            config_changed,
            self._stream,
            self._traced,
            self._user_id,
        )
        text_chars = (
            len(self._task or "")
            + len(self._session_id or "")
            + len(self._user_id or "")
            + len(self.error or "")
        )
        follower.queue.add(record, self._chars + output_chars + text_chars + log.size(), told)


def current_run() -> Run:
    """The innermost run in progress. Raises LookupError outside a run."""
    # A stream that is read after its run was given up still needs its config.
    run = _innermost() or next((run for run in reversed(open_runs.get()) if run._stream), None)
    if run is None:
        raise LookupError("No run is in progress. In a new thread, pass the run in or copy the context.")
    return run


def step(kind: StepKind, name: str, *, input: object = None, model: str | None = None) -> Step:
    """Records a step of the current run. Outside a run it records nothing."""
    run = _innermost()
    return Step(run._log if run else None, kind, name, input, model)


class RunSpanProcessor(SpanMarker):
    """Marks each OpenTelemetry span that starts inside a run, so that Ratchet makes it a step of that run.

    The global tracer provider gets one by itself. Pass one to the `add_span_processor` of any other.
    """

    def __init__(self) -> None:
        super().__init__(_span_attributes_here)


def _span_attributes_here() -> SpanAttributes | None:
    earliest_end = time.perf_counter() - _MARKS_SPANS_AFTER_END
    for run in reversed(open_runs.get()):
        if run._log.open or run._start + run.duration_ms / 1000 > earliest_end:
            return run.span_attributes
    found = _innermost()
    return found.span_attributes if found else None


def _innermost() -> Run | None:
    for run in reversed(open_runs.get()):
        if run._log.open:
            return run
    frame = sys._getframe(1) if _runs_in_generators else None
    while frame:
        if found := _runs_in_generators.get(id(frame)):
            return found
        frame = frame.f_back
    return None


def _as_text(value: object) -> str | None:
    copy: Any = snapshot(value)[0]
    if isinstance(copy, str):
        return copy or None
    return json.dumps(copy, ensure_ascii=False, separators=(",", ":"))
