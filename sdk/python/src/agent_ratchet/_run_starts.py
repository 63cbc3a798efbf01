import json
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from ._background import backoff, spawn
from ._connection import Reply, encode, path_of
from ._setup import Services
from ._trace import RunRecord, encode_trace
from ._types import Json

_TICK = 0.15
# Without it, a busy agent would tell whichever quick runs a tick happened to meet.
_MIN_AGE = 0.1
_MAX_BATCH_RUNS = 1000
_MAX_WAITING_RUNS = 10_000
_MAX_TASK_CHARS = 200
_MAX_SESSION_CHARS = 1000
_LONGEST_RETRY = 2
_NO_ROUTE_PAUSE = 600


@dataclass(eq=False, slots=True)
class Notice:
    start: float
    """On the clock of `time.perf_counter`."""
    so_far: Callable[[], RunRecord]
    fields: Json | None = None
    """Kept for a retry, so that they are redacted once."""
    told: bool = False
    """Set when a request leaves, since one that gets no answer may still have arrived."""
    idle: bool = False
    """Set while a stream waits for its caller, which is no sign that the run hangs."""


class RunStarts:
    """Tells the server of a rollout's runs while they are open, so that one that never reports still counts.

    It does not share the traces' thread, where a slow batch would hold it up until the process was dead.
    """

    def __init__(self, agent_id: str, services: Services, has_candidate: Callable[[], bool]) -> None:
        self._path = path_of("agents", agent_id, "run-starts")
        self._services = services
        self._has_candidate = has_candidate
        # Reentrant, as the garbage collector can end an abandoned run on a thread that holds it.
        self._lock = threading.RLock()
        self._changed = threading.Condition(self._lock)
        self._waiting: dict[Notice, None] = {}
        self._started = self._idle = False
        self._failures = 0
        self._off_until = 0.0

    def add(self, start: float, so_far: Callable[[], RunRecord]) -> Notice | None:
        if not self._is_wanted() or len(self._waiting) >= _MAX_WAITING_RUNS:
            return None
        notice = Notice(start, so_far)
        with self._lock:
            self._waiting[notice] = None
            if self._idle:
                self._idle = False
                self._changed.notify()
            elif not self._started:
                self._started = True
                spawn(self._keep_telling)
        return notice

    def remove(self, notice: Notice) -> bool:
        """Returns whether the run was told. If not, it never will be."""
        with self._lock:
            self._waiting.pop(notice, None)
            return notice.told

    def stop(self) -> None:
        with self._lock:
            self._changed.notify()

    def _is_wanted(self) -> bool:
        return (
            self._has_candidate()
            and not self._services.connection.closed
            and time.monotonic() >= self._off_until
        )

    def _keep_telling(self) -> None:
        connection = self._services.connection
        while not connection.closed:
            time.sleep(_TICK)
            if batch := self._take_batch():
                now = time.perf_counter()
                runs = [{**fields, "ageMs": round((now - notice.start) * 1000)} for notice, fields in batch]
                reply = connection.call("POST", self._path, encode({"runs": runs}))
                self._settle([notice for notice, _ in batch], reply)
            with self._lock:
                if not self._waiting and not connection.closed:
                    self._idle = True
                    self._changed.wait()

    def _take_batch(self) -> list[tuple[Notice, Json]]:
        latest = time.perf_counter() - _MIN_AGE
        with self._lock:
            if not self._is_wanted():
                self._waiting.clear()
            due = [notice for notice in list(self._waiting) if notice.start <= latest and not notice.idle]
            del due[_MAX_BATCH_RUNS:]
        # Not under the lock, where a slow `redact` would hold up runs.
        for notice in due:
            notice.fields = notice.fields or self._describe(notice.so_far())
        batch = []
        with self._lock:
            for notice in due:
                if notice.fields and notice in self._waiting:
                    notice.told = True
                    batch.append((notice, notice.fields))
                else:
                    self._waiting.pop(notice, None)
        return batch

    def _describe(self, run: RunRecord) -> Json | None:
        """None when the session's id is too long to send: cut, it would not be the trace's."""
        trace = json.loads(encode_trace(run, self._services.redact, self._services.warnings))
        fields = {name: trace[name] for name in ("id", "configVersion", "startedAt")}
        if isinstance(session_id := trace.get("sessionId"), str):
            if len(session_id) > _MAX_SESSION_CHARS:
                return None
            fields["sessionId"] = session_id
        if isinstance(task := trace.get("task"), str):
            # The server counts characters as JavaScript does, in UTF-16.
            units = task.encode("utf-16-le", "surrogatepass")
            fields["task"] = units[: 2 * _MAX_TASK_CHARS].decode("utf-16-le", "ignore")
        return fields

    def _settle(self, batch: list[Notice], reply: Reply) -> None:
        if reply.transient:
            self._failures += 1
            time.sleep(max(reply.retry_after, backoff(self._failures, longest=_LONGEST_RETRY)))
            return
        self._failures = 0
        for notice in batch:
            self.remove(notice)
        if reply.status == 404:
            self._off_until = time.monotonic() + _NO_ROUTE_PAUSE
        elif not reply.ok:
            self._services.warnings.warn("refused", f"POST {self._path} was refused ({reply.problem}).")
