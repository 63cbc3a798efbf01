import threading
import time
from collections import deque

from ._background import backoff, is_outdated, spawn
from ._connection import Connection, Reply
from ._process import ProcessHooks, hooks
from ._trace import Redact, RunRecord, encode_trace, without_content
from ._types import Stats
from ._warnings import Warnings

_LINGER = 0.15
_MAX_BATCH_TRACES = 1000
# Well under the server's 32 MB, so that a batch also gets through a slow link before its timeout.
_MAX_BATCH_BYTES = 4 * 1024 * 1024

_Entry = tuple[int, int, RunRecord | bytes]
"""A serial number, a size and a trace. One that is put back stays encoded, so that it is redacted once."""


class TraceQueue:
    def __init__(
        self,
        connection: Connection,
        warnings: Warnings,
        redact: Redact | None,
        max_traces: int,
        max_bytes: int,
    ) -> None:
        self._connection = connection
        self._warnings = warnings
        self._redact = redact
        self._max_traces = max_traces
        self._max_bytes = max_bytes
        self._late_hooks = ProcessHooks(self.reset, self._flush_late)
        self.reset()

    def reset(self) -> None:
        """Also for a forked child: what is buffered is its parent's to send, and the lock may be held."""
        self._make_lock()
        self._waiting: deque[_Entry] = deque()
        self._sending: list[_Entry] = []
        self._started = False
        self._batch_limit = _MAX_BATCH_TRACES
        self._serial = self._flush_serial = self._bytes = self._sent = self._dropped = 0
        self._failures = self._unanswered = self._last_told_serial = self._stripped_serial = 0
        self._due = self._not_before = 0.0

    def _make_lock(self) -> None:
        self._lock = threading.RLock()
        self._changed = threading.Condition(self._lock)

    def start(self) -> None:
        if not self._started and is_outdated(self._lock):
            self._make_lock()
        with self._lock:
            if not self._started:
                self._started = True
                spawn(self._keep_sending)

    @property
    def stats(self) -> Stats:
        with self._lock:
            return Stats(self._sent, self._dropped, len(self._waiting) + len(self._sending))

    @property
    def holds_told_run(self) -> bool:
        with self._lock:
            return self._holds(self._last_told_serial)

    def add(self, run: RunRecord, size: int, told: bool) -> None:
        """The trace of a `told` run is sent even after closing, or the server would count it as failed."""
        if self._connection.closed and not told:
            self._count_drops(1, "the client is closed")
            return
        if size > self._max_bytes:
            self._count_drops(1, "it is larger than the buffer")
            return
        evicted = 0
        with self._lock:
            waiting = self._waiting
            if not waiting and not self._sending:
                self._due = time.monotonic() + _LINGER
                self._changed.notify_all()
            self._serial += 1
            if told:
                self._last_told_serial = self._serial
            self._bytes += size
            waiting.append((self._serial, size, run))
            room = self._max_traces - len(self._sending)
            while waiting and (len(waiting) > room or self._bytes > self._max_bytes):
                self._bytes -= waiting.popleft()[1]
                evicted += 1
            if told and self._connection.closed:
                # Closing ended the thread and took the client's own hooks away.
                hooks.add(self._late_hooks)
                self.start()
        if evicted:
            self._count_drops(evicted, "the buffer is full")

    def flush(self, seconds: float, *, patient: bool) -> None:
        """Waits for the traces added so far and not for later ones, or a busy agent's flush would never end.

        Unless `patient`, it gives up as soon as the server does not answer.
        """
        with self._lock:
            serial = self._flush_serial = self._serial
            unanswered = self._unanswered
            self._due = 0
            self._changed.notify_all()
            self._changed.wait_for(
                lambda: not self._holds(serial) or (not patient and self._unanswered > unanswered), seconds
            )

    def abandon(self, reason: str) -> None:
        with self._lock:
            count = self.stats.buffered
            self._waiting.clear()
            self._sending = []
            self._changed.notify_all()
        self._count_drops(count, reason)

    def _flush_late(self, deadline: float) -> None:
        self.flush(max(0, deadline - time.monotonic()), patient=False)

    def _holds(self, serial: int) -> bool:
        entries = self._sending or self._waiting
        return bool(entries) and entries[0][0] <= serial

    def _keep_sending(self) -> None:
        changed = self._changed
        while batch := self._take_batch(changed):
            traces = self._encode(batch)
            reply = self._connection.call("POST", "/traces", b'{"traces":[%b]}' % b",".join(traces))
            with self._lock:
                abandoned = self._sending is not batch
                if not abandoned:
                    self._settle(reply, len(traces))
                    self._schedule(reply)

    def _take_batch(self, changed: threading.Condition) -> list[_Entry]:
        """Empty once the client is closed and nothing is left, and for a greenlet that outlived a fork."""
        with changed:
            while self._waiting or not self._connection.closed:
                if changed is not self._changed:
                    return []
                delay = max(self._due, self._not_before) - time.monotonic()
                if self._waiting and delay <= 0:
                    count = min(self._batch_limit, len(self._waiting))
                    self._sending = [self._waiting.popleft() for _ in range(count)]
                    return self._sending
                changed.wait(delay if self._waiting else None)
            self._started = False
            hooks.discard(self._late_hooks)
            return []

    def _encode(self, batch: list[_Entry]) -> list[bytes]:
        """Encodes in place as many as fit in a request, since only now is their true size known."""
        traces: list[bytes] = []
        total = 0
        for index, (serial, size, run) in enumerate(batch):
            trace = run if isinstance(run, bytes) else encode_trace(run, self._redact, self._warnings)
            batch[index] = (serial, size, trace)
            total += len(trace)
            if traces and total > _MAX_BATCH_BYTES:
                break
            traces.append(trace)
        return traces

    def _settle(self, reply: Reply, count: int) -> None:
        if reply.status == 413 and count > 1:
            self._batch_limit = (count + 1) // 2
            count = 0
        elif reply.status == 413 and self._sending[0][0] != self._stripped_serial:
            self._strip_first()
            count = 0
        elif reply.transient and not self._connection.closed:
            count = 0
        self._bytes -= sum(size for _, size, _ in self._sending[:count])
        self._waiting.extendleft(reversed(self._sending[count:]))
        self._sending = []
        if count:
            self._count_answer(reply, count)

    def _strip_first(self) -> None:
        serial, size, trace = self._sending[0]
        assert isinstance(trace, bytes)
        self._stripped_serial = serial
        self._sending[0] = (serial, size, without_content(trace))
        self._warnings.warn(
            "refused",
            f"A trace of {len(trace)} bytes was too large (status 413), and is sent again without its "
            "content. Raise the body limit of the proxy before Ratchet.",
        )

    def _count_answer(self, reply: Reply, count: int) -> None:
        if not reply.ok:
            self._count_drops(count, f"the server refused them ({reply.problem})")
            return
        rejected = reply.json.get("rejected")
        if not isinstance(reply.json.get("accepted"), int) or not isinstance(rejected, list):
            self._count_drops(count, f"{self._connection.url} does not answer as Ratchet does")
            return
        self._batch_limit = min(_MAX_BATCH_TRACES, self._batch_limit * 2)
        self._sent += count - len(rejected)
        if rejected:
            first = rejected[0].get("message") if isinstance(rejected[0], dict) else rejected[0]
            self._count_drops(len(rejected), f"the server rejected them ({first})")

    def _schedule(self, reply: Reply) -> None:
        now = time.monotonic()
        if reply.transient:
            self._failures += 1
            self._unanswered += reply.status == 0
            self._not_before = now + reply.retry_after
            self._due = now + backoff(self._failures)
        else:
            self._failures = 0
            backlog = len(self._waiting) >= self._batch_limit or self._bytes > _MAX_BATCH_BYTES
            self._due = now if backlog or self._holds(self._flush_serial) else now + _LINGER
        self._changed.notify_all()

    def _count_drops(self, count: int, reason: str) -> None:
        if count == 0:
            return
        with self._lock:
            self._dropped += count
            total = self._dropped
        traces = "1 trace" if count == 1 else f"{count} traces"
        self._warnings.warn("dropped", f"Dropped {traces}, {total} in all: {reason}.")
