import threading
from collections.abc import Callable

from ._background import backoff, call_later
from ._config_source import Report
from ._deployment import Deployment, Version
from ._installation import Installation, Method
from ._warnings import Warnings

_CANDIDATE_FIRST_RETRY = 5
_CANDIDATE_LONGEST_RETRY = 300


class Installer:
    """Decides what to install for one deployment, and what follows when that fails."""

    def __init__(
        self,
        agent_id: str,
        deployment: Deployment,
        installation: Installation,
        warnings: Warnings,
        on_retry_due: Callable[["Installer"], None],
    ) -> None:
        self.deployment = deployment
        self._agent_id = agent_id
        self._installation = installation
        self._warnings = warnings
        self._on_retry_due = on_retry_due
        self._known = [version for version in (deployment.stable, deployment.candidate) if version]
        self._stable_error: str | None = None
        self._stable_failures = 0
        self._candidate_failures = 0
        self._candidate_rests = False
        self._retry: threading.Timer | None = None

    @property
    def report(self) -> Report:
        candidate = self.deployment.candidate
        in_use = candidate.number if candidate and self._candidate_failures == 0 else None
        return Report(self.deployment.stable.number, in_use, self._stable_error)

    def switch_for(self, assigned: Version) -> Version | None:
        """Nothing while an install is failing: retries follow the backoff, not the runs."""
        if self._stable_error or self._candidate_rests or assigned.number == self._installation.version:
            return None
        return assigned

    def reconcile(self) -> None:
        """Installs what should be there with no run asking for it."""
        stable, candidate = self.deployment.stable, self.deployment.candidate
        self._installation.identify(self._known)
        if self._stable_error:
            self.install(stable)
            return
        self._candidate_rests = False
        installed = self._installation.version
        wanted = (
            candidate if candidate and (candidate.share >= 1 or candidate.number == installed) else stable
        )
        if wanted.number != installed:
            self.install(wanted)

    def install(self, wanted: Version) -> None:
        if wanted is self.deployment.stable:
            installed = self._installation.version
            self._install_stable(
                "apply" if installed is not None and wanted.number > installed else "restore"
            )
            return
        error = self._installation.install("apply", wanted, self._known)
        self._candidate_failures = self._candidate_failures + 1 if error else 0
        if error:
            self._candidate_rests = True
            reason = f"candidate version {wanted.number} did not install: {error}"
            self._warnings.warn("adapter", f'"{self._agent_id}" stays on stable, as {reason}')
            self._install_stable("restore")

    def stop(self) -> None:
        if self._retry:
            self._retry.cancel()

    def _install_stable(self, method: Method) -> None:
        stable = self.deployment.stable
        error = self._stable_error = self._installation.install(method, stable, self._known)
        self._stable_failures = self._stable_failures + 1 if error else 0
        if error:
            message = f'"{self._agent_id}" could not install stable version {stable.number}: {error}'
            self._warnings.warn("adapter", message)
            self._retry_in(backoff(self._stable_failures, 0.5))
        elif self._candidate_rests:
            self._retry_in(
                backoff(self._candidate_failures, _CANDIDATE_FIRST_RETRY, _CANDIDATE_LONGEST_RETRY)
            )

    def _retry_in(self, seconds: float) -> None:
        self.stop()
        self._retry = call_later(seconds, lambda: self._on_retry_due(self))
