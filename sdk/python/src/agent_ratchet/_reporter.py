import threading
import time

from ._background import backoff, spawn
from ._config_source import Report
from ._connection import Connection, encode, path_of
from ._warnings import Warnings

# A rollback shows as unconfirmed until its report arrives, so retries stay close together.
_LONGEST_RETRY = 2


class Reporter:
    """Delivers an agent's latest report. One at a time, so that an older one can never arrive last."""

    def __init__(self, agent_id: str, connection: Connection, warnings: Warnings) -> None:
        self._path = path_of("agents", agent_id, "reports")
        self._connection = connection
        self._warnings = warnings
        self._changed = threading.Condition()
        self._pending: Report | None = None

    def send(self, report: Report) -> None:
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
            body = {"version": report.version, "candidateVersion": report.candidate_version}
            error = {"error": report.error} if report.error else {}
            reply = self._connection.call("POST", self._path, encode({**body, **error}))
            if reply.transient:
                failures += 1
                time.sleep(max(reply.retry_after, backoff(failures, longest=_LONGEST_RETRY)))
            elif not reply.ok:
                self._warnings.warn("refused", f"POST {self._path} was refused ({reply.problem}).")
            with self._changed:
                if self._pending is report and not reply.transient:
                    self._pending = None
                    self._changed.notify_all()
                report = self._pending
