from dataclasses import dataclass

from ._config_cache import CachePlace
from ._connection import Connection
from ._trace import Redact
from ._trace_queue import TraceQueue
from ._types import Adapter, Strategy
from ._warnings import Warnings


@dataclass(frozen=True)
class Services:
    """What a client shares with its agents."""

    connection: Connection
    warnings: Warnings
    queue: TraceQueue
    redact: Redact | None
    cache_place: CachePlace | None
    startup_wait: float
    poll_interval: float
    eval_json: str | None
    """The config in RATCHET_CONFIG_FILE. With one, no server is followed."""


@dataclass(frozen=True)
class AgentSetup:
    id: str
    local_json: str | None
    adapter: Adapter | None
    strategy: Strategy | None
    switch_wait: float
    tools_body: bytes | None
