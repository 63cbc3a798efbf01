import threading
import time

from ._background import backoff, spawn
from ._connection import Connection
from ._warnings import Warnings

# A rollback shows as unconfirmed until its report arrives, so retries stay close together.
_LONGEST_RETRY = 2


class Reporter:
    """Delivers the latest state of one thing, such as an agent's tools. An older state never arrives last."""

    def __init__(self, method: str, path: str, connection: Connection, warnings: Warnings) -> None:
        self._method = method
        self._path = path
        self._connection = connection
        self._warnings = warnings
        self._changed = threading.Condition()
        self._pending: bytes | None = None

    def send(self, report: bytes) -> None:
        with self._changed:
            if self._pending is None:
                spawn(self._deliver)
            self._pending = report

    def flush(self, seconds: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._pending is None, seconds)

    def _deliver(self) -> None:
        failures = 0
        with self._changed:
            report = self._pending
        while report and not self._connection.closed:
            reply = self._connection.call(self._method, self._path, report)
            if reply.transient:
                failures += 1
                time.sleep(max(reply.retry_after, backoff(failures, longest=_LONGEST_RETRY)))
            elif not reply.ok:
                self._warnings.warn("refused", f"{self._method} {self._path} was refused ({reply.problem}).")
            with self._changed:
                if self._pending is report and not reply.transient:
                    self._pending = None
                    self._changed.notify_all()
                report = self._pending
