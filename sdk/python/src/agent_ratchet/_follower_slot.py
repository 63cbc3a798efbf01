import threading
from dataclasses import replace

from ._background import is_outdated
from ._deployment import Deployment
from ._follower import Follower
from ._setup import AgentSetup, Services


class FollowerSlot:
    """Gives an agent its follower. A forked child starts one on first use, as most children never need it."""

    def __init__(self, setup: AgentSetup, services: Services) -> None:
        self.current: Follower | None = None
        self._setup = setup
        self._services = services
        self._inherited: Deployment | None = None
        self._lock = threading.RLock()

    def get(self) -> Follower:
        if self.current:
            return self.current
        if is_outdated(self._lock):
            self._lock = threading.RLock()
        with self._lock:
            self.current = self.current or Follower(self._setup, self._services, self._inherited)
            return self.current

    def after_fork(self) -> None:
        self._lock = threading.RLock()
        if self.current:
            self.current.left_in_parent = True
            self._inherited = self.current.poller.last_known
            self.current = None
            # The parent registers them.
            self._setup = replace(self._setup, tools_body=None)
