from collections.abc import Callable
from dataclasses import dataclass

from ._background import resolved
from ._connection import Connection, Reply, path_of
from ._error_text import error_text
from ._types import Json
from ._warnings import Warnings


@dataclass(frozen=True)
class PatchStatus:
    """Where a patch stands. `url` is the page on which an operator decides."""

    id: str
    agent_id: str
    title: str
    status: str
    url: str
    version: int | None
    share: float | None
    pull_request_url: str | None
    closed_reason: str | None
    cautions: tuple[str, ...]
    verdict: str | None = None
    """What the guard concluded. None until it has."""
    reverted_at: str | None = None
    """When a patch that was kept was rolled back after all."""


Hook = Callable[[PatchStatus], object]


class ToolError(Exception):
    """Its message goes to the model."""


@dataclass(frozen=True)
class ProposalHost:
    """What the proposal tools need of a client."""

    agent_id: str
    connection: Connection
    warnings: Warnings
    is_in_eval: Callable[[], bool]
    refresh: Callable[[], bool | None]
    """Whether the server's config was loaded, or None if this client does not follow it."""
    on_proposed: Hook | None
    on_before_apply: Hook | None
    on_applied: Hook | None

    def fetch_status(self, patch_id: str) -> Reply:
        return self.connection.call("GET", path_of("patches", patch_id, "status"))

    def notify(self, name: str, hook: Hook | None, patch: PatchStatus) -> None:
        """The deed is done by now, so a fault in the hook must not look like its failure."""
        try:
            if hook:
                resolved(hook(patch))
        except Exception as error:
            self.warnings.warn("hook", f"{name} failed: {error_text(error)}")


def parse_status(json: Json) -> PatchStatus:
    return PatchStatus(
        id=json["id"],
        agent_id=json["agentId"],
        title=json["title"],
        status=json["status"],
        url=json["url"],
        version=json["version"],
        share=json["share"],
        pull_request_url=json["pullRequestUrl"],
        closed_reason=json["closedReason"],
        cautions=tuple(json["cautions"]),
        verdict=json.get("verdict"),
        reverted_at=json.get("revertedAt"),
    )
