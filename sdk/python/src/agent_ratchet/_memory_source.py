from collections.abc import Callable

from ._assignment import assign
from ._config_source import Lease, Report
from ._deployment import Deployment
from ._entropy import entropy
from ._waiting import Waiting


class MemorySource:
    """For agents that read `run.config`: every version can be in use at once."""

    def __init__(self, local_json: str | None, report: Callable[[Report], None]) -> None:
        self._local_json = local_json
        self._report = report
        self._deployment: Deployment | None = None

    def first_config(self) -> str | None:
        return self._local_json

    def adopt(self, deployment: Deployment) -> None:
        self._deployment = deployment
        candidate = deployment.candidate
        self._report(Report(deployment.stable.number, candidate.number if candidate else None))

    def settle(self, seconds: float) -> Waiting[None]:
        yield from ()

    def acquire(self, session_id: str | None, nested: bool) -> Lease:
        if self._deployment is None:
            return Lease(None, self._local_json or "{}")
        version = assign(self._deployment, session_id, entropy.random())
        return Lease(version.number, version.json)

    def stop(self) -> None:
        pass
