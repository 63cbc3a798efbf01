import time
from collections.abc import Callable
from typing import Any

from ._background import resolved
from ._connection import encode, path_of
from ._error_text import error_text
from ._setup import Services
from ._types import Json, Strategy, Trigger
from ._warnings import Warnings


def poll_triggers(
    agent_id: str, strategy: Strategy, services: Services, on_trigger: Callable[[], None]
) -> None:
    connection, warnings = services.connection, services.warnings
    handled_id = None
    # Kept across polls, so that a failed request does not cost a second, perhaps paid, call to propose.
    unsent = None
    while not connection.closed:
        reply = connection.call("GET", path_of("agents", agent_id, "trigger"))
        trigger = reply.json.get("trigger") if reply.ok else None
        if isinstance(trigger, dict) and trigger.get("id") != handled_id and not connection.closed:
            handled_id = trigger.get("id")
            on_trigger()
            unsent = _patch_for(agent_id, trigger, strategy, warnings)
        if trigger and unsent and not connection.closed:
            reply = connection.call("POST", "/patches", unsent)
            if not reply.transient:
                unsent = None
                if not reply.ok and reply.status != 409:
                    message = f'The patch proposed for "{agent_id}" was refused ({reply.problem}).'
                    warnings.warn("strategy", message)
        time.sleep(max(services.poll_interval, reply.retry_after))


def _patch_for(agent_id: str, fields: Json, strategy: Strategy, warnings: Warnings) -> bytes | None:
    try:
        facts = {name: fields[name] for name in ("id", "at", "version", "config", "failures", "hexagram")}
        trigger = Trigger(agent_id=agent_id, **facts)
        proposal: Any = resolved(strategy.propose(trigger))
        if not proposal:
            return None
        names = ("title", "rationale", "risk", "set", "edits")
        change = {name: proposal[name] for name in names if proposal.get(name) is not None}
        return encode(
            {**change, "agentId": agent_id, "baseVersion": trigger.version, "strategy": strategy.name}
        )
    except Exception as error:
        warnings.warn("strategy", f'The strategy of "{agent_id}" failed: {error_text(error)}')
        return None
