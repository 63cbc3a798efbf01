import threading

from ._deployment import Deployment
from ._types import Json


class News:
    """What the loop did to an agent since it was last asked, under the keys of `self-improving-loop`."""

    def __init__(self, agent_id: str) -> None:
        self._agent_id = agent_id
        self._lock = threading.RLock()
        self._triggered = False
        self._applied = 0
        self._rollback: Json | None = None

    def note_trigger(self) -> None:
        with self._lock:
            self._triggered = True

    def note_change(self, before: Deployment, after: Deployment) -> None:
        was, now = (before.candidate or before.stable).number, (after.candidate or after.stable).number
        stable = after.stable.number
        with self._lock:
            if now > was:
                self._triggered = True
                self._applied += 1
            if stable < was and now != was:
                self._rollback = {
                    "agent_id": self._agent_id,
                    "from_version": was,
                    "to_version": stable,
                    "reason": after.rollback_reason or f"Version {was} was withdrawn.",
                }

    def take(self) -> Json:
        with self._lock:
            news = {
                "improvement_triggered": self._triggered,
                "improvement_applied": self._applied,
                "rollback_executed": self._rollback,
            }
            self._triggered, self._applied, self._rollback = False, 0, None
        return news
