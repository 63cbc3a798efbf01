from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from ._deployment import Deployment
from ._waiting import Waiting


@dataclass(slots=True)
class Lease:
    """A run's hold on a config."""

    version: int | None
    json: str
    release: Callable[[], bool] | None = None
    """Returns False when the config was replaced under the run, which then counts for no version."""


@dataclass(frozen=True)
class Report:
    version: int
    candidate_version: int | None
    error: str | None = None


class ConfigSource(Protocol):
    """Puts deployments into use, and reports each time it has."""

    def first_config(self) -> str | None:
        """The config to offer a server that has none."""

    def adopt(self, deployment: Deployment) -> None: ...

    def settle(self, seconds: float) -> Waiting[None]:
        """Waits until no change is under way."""

    def acquire(self, session_id: str | None, nested: bool) -> Lease | Waiting[Lease]: ...

    def stop(self) -> None: ...
