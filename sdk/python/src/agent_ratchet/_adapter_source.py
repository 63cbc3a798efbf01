import dataclasses
import threading
from collections import deque
from collections.abc import Callable
from functools import partial

from ._assignment import assign
from ._background import call_later, spawn
from ._config_source import Lease, Report
from ._deployment import Deployment, Version
from ._entropy import entropy
from ._installation import Installation
from ._installer import Installer
from ._types import Adapter
from ._waiting import Signal, Waiting
from ._warnings import Warnings

_STUCK_AFTER = 10


@dataclasses.dataclass(eq=False)
class _Waiter:
    session_id: str | None
    draw: float
    admitted: Signal = dataclasses.field(default_factory=Signal)
    lease: Lease | None = None


class AdapterSource:
    """Only one version can be installed at a time, so runs take turns by version.

    The adapter is called on a thread of its own and never under the lock, so a run never hangs with it.
    """

    def __init__(
        self,
        agent_id: str,
        adapter: Adapter,
        local_json: str | None,
        switch_wait: float,
        warnings: Warnings,
        report: Callable[[Report], None],
    ) -> None:
        self._agent_id = agent_id
        self._local_json = local_json
        self._switch_wait = switch_wait
        self._warnings = warnings
        self._report = report
        self._installation = Installation(adapter, local_json or "{}")
        self._lock = threading.RLock()
        self._waiters: deque[_Waiter] = deque()
        self._installer: Installer | None = None
        self._busy: Callable[[], None] | None = None
        self._settled = Signal()
        self._reconcile_due = False
        self._stuck = False
        self._stopped = False
        self._in_flight = 0
        self._start(self._look)

    def first_config(self) -> str:
        if self._local_json:
            return self._local_json
        # The files may hold a candidate, which must not become the first version of a server that was reset.
        return self._installer.deployment.stable.json if self._installer else self._installation.read()

    def adopt(self, deployment: Deployment) -> None:
        installer = Installer(self._agent_id, deployment, self._installation, self._warnings, self._reconcile)
        with self._lock:
            if self._installer:
                self._installer.stop()
            self._installer = installer
            if self._stuck:
                self._report_stuck(self._busy)
            self._reconcile(installer)

    def settle(self, seconds: float) -> Waiting[None]:
        with self._lock:
            settled = self._settled if self._busy else None
        if settled:
            yield settled, seconds

    def acquire(self, session_id: str | None, nested: bool) -> Lease | Waiting[Lease]:
        draw = entropy.random()
        with self._lock:
            # A nested run would be waiting for its own parent.
            if nested or self._stuck or self._stopped:
                return self._lease()
            if not (self._busy or self._waiters or self._switch_for(session_id, draw)):
                return self._lease()
        return self._take_turn(_Waiter(session_id, draw))

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            if self._installer:
                self._installer.stop()
            self._advance()

    def _take_turn(self, waiter: _Waiter) -> Waiting[Lease]:
        with self._lock:
            self._waiters.append(waiter)
            self._advance()
        try:
            yield waiter.admitted, self._switch_wait
        except GeneratorExit:
            # The caller was cancelled, and a lease left open would hold up every later switch.
            self._end_wait(waiter)
            self._release(self._installation.changes)
            raise
        return self._end_wait(waiter)

    def _end_wait(self, waiter: _Waiter) -> Lease:
        with self._lock:
            lease = waiter.lease or self._admit(waiter)
            self._advance()
            return lease

    def _admit(self, waiter: _Waiter) -> Lease:
        self._waiters.remove(waiter)
        waiter.lease = self._lease()
        waiter.admitted.set()
        return waiter.lease

    def _lease(self) -> Lease:
        installation = self._installation
        self._in_flight += 1
        version = None if self._busy else installation.version
        return Lease(version, installation.json, partial(self._release, installation.changes))

    def _release(self, changes: int) -> bool:
        with self._lock:
            undisturbed = changes == self._installation.changes
            self._in_flight -= 1
            self._advance()
            return undisturbed

    def _reconcile(self, installer: Installer) -> None:
        with self._lock:
            if installer is self._installer:
                self._reconcile_due = True
                self._advance()

    def _advance(self) -> None:
        if self._busy:
            return
        installer = self._installer
        if installer and self._reconcile_due and not self._stopped:
            # A rollback does not wait for runs in flight: they may be the very ones that hang.
            self._reconcile_due = False
            self._start(partial(self._install, installer, None))
            return
        # In order of arrival, or steady traffic on the installed version would starve the other.
        while self._waiters:
            waiter = self._waiters[0]
            wanted = self._switch_for(waiter.session_id, waiter.draw)
            if installer and wanted:
                if self._in_flight == 0:
                    self._start(partial(self._install, installer, wanted))
                return
            self._admit(waiter)

    def _switch_for(self, session_id: str | None, draw: float) -> Version | None:
        if self._stopped or not self._installer:
            return None
        return self._installer.switch_for(assign(self._installer.deployment, session_id, draw))

    def _look(self) -> None:
        if error := self._installation.identify([]):
            self._warnings.warn("adapter", f'"{self._agent_id}" has no readable config: {error}')

    def _install(self, installer: Installer, wanted: Version | None) -> None:
        before = installer.report
        if wanted:
            installer.install(wanted)
        else:
            installer.reconcile()
        with self._lock:
            if installer is self._installer and (not wanted or self._stuck or installer.report != before):
                self._report(installer.report)

    def _start(self, work: Callable[[], None]) -> None:
        """A call that hangs is reported but never overlapped: it could yet end and undo its successor."""
        self._busy = work
        watchdog = call_later(_STUCK_AFTER, lambda: self._report_stuck(work))

        def work_then_advance() -> None:
            try:
                work()
            finally:
                watchdog.cancel()
                self._finish()

        spawn(work_then_advance)

    def _finish(self) -> None:
        with self._lock:
            self._busy = None
            self._stuck = False
            if not self._reconcile_due:
                for waiter in list(self._waiters):
                    if not self._switch_for(waiter.session_id, waiter.draw):
                        self._admit(waiter)
            self._advance()
            if not self._busy:
                self._settled.set()
                self._settled = Signal()

    def _report_stuck(self, work: object) -> None:
        error = f"The adapter has not answered for {_STUCK_AFTER} seconds"
        with self._lock:
            if work is not self._busy:
                return
            self._stuck = True
            if self._installer:
                self._report(dataclasses.replace(self._installer.report, error=error))
        self._warnings.warn("adapter", f'{error}, so runs of "{self._agent_id}" name no version.')
