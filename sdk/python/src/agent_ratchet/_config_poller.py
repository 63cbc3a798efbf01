import json
import os
import threading
import time
from collections.abc import Callable

from ._config_cache import ConfigCache
from ._config_source import ConfigSource
from ._connection import Reply, path_of
from ._deployment import Deployment, Version, parse_deployment
from ._error_text import error_text
from ._setup import AgentSetup, Services
from ._wait_length import WaitLength
from ._waiting import Signal


class ConfigPoller:
    def __init__(
        self,
        setup: AgentSetup,
        services: Services,
        source: ConfigSource,
        inherited: Deployment | None,
        on_change: Callable[[Deployment, Deployment], None],
    ) -> None:
        self.first_attempt = Signal()
        self.last_known = inherited
        self.live = False
        """Whether the deployment in use came from the server, rather than from the cache or a parent."""
        self._setup = setup
        self._services = services
        self._source = source
        self._on_change = on_change
        self._connection = services.connection
        self._path = path_of("agents", setup.id, "config")
        self._cache = services.cache_place and ConfigCache(services.cache_place, setup.id, services.warnings)
        self._lock = threading.RLock()
        self._polling = threading.Lock()
        self._pid = os.getpid()
        self._wait_length = WaitLength()
        self._etag: str | None = None
        self._fell_back = False
        self._complaint: str | None = None

    def keep_polling(self) -> None:
        seconds = 0
        while self._is_following():
            start = time.monotonic()
            reply = (
                self._wait_for_change(self._etag, seconds) if self._etag and seconds else self._poll_in_turn()
            )
            self.fall_back()
            self.first_attempt.set()
            # Only a full wait counts toward the pause, so a server or proxy that ignores it is not flooded.
            is_full = reply.status == 304 and time.monotonic() - start > seconds * 0.9
            time.sleep(max(self._services.poll_interval - (seconds if is_full else 0), reply.retry_after))
            seconds = self._wait_length.seconds(time.monotonic()) if reply.is_answer else 0
        self.first_attempt.set()

    def fall_back(self) -> None:
        """Not done up front: an adapter would install a stale version only to replace it a moment later."""
        with self._lock:
            if self.live or self._fell_back:
                return
            self._fell_back = True
            if not self.last_known and self._cache:
                self.last_known = self._cache.read()
            if self.last_known:
                self._source.adopt(self.last_known)

    def refresh(self) -> bool:
        """Polls ahead of time. Returns whether the server's config is now the one held."""
        reply = self._poll_in_turn()
        return self.live and reply.is_answer

    def _is_following(self) -> bool:
        # Under gevent the polling outlives a fork, and the child has a poller of its own.
        return not self._connection.closed and os.getpid() == self._pid

    def _wait_for_change(self, etag: str, seconds: int) -> Reply:
        """Waits out of turn, so that `refresh` is not held up."""
        reply = self._connection.wait_for_change(self._path, etag, seconds)
        if not self._is_following() or reply.status == 304 or reply.retry_after:
            return reply
        with self._polling:
            if reply.ok:
                # Otherwise a refresh has taken an answer meanwhile, which may be the newer one.
                if self._etag == etag:
                    self._take(reply)
                return reply
            # This tells an outage, or a refusal, from a proxy that only cut the wait.
            plain = self._poll()
        if plain.is_answer:
            self._wait_length.shorten(time.monotonic())
        return plain

    def _poll_in_turn(self) -> Reply:
        """Were polls to overlap, an older answer could replace a newer one."""
        with self._polling:
            return self._poll()

    def _poll(self) -> Reply:
        reply = self._connection.call("GET", self._path, etag=self._etag)
        if reply.status == 404 and not self._connection.closed:
            # A server that was reset may issue the same ETag for another config.
            self._etag = None
            # Only on Ratchet's own word: a proxy may answer 404 for a server that is down.
            if (
                self._cache
                and isinstance(error := reply.json.get("error"), dict)
                and isinstance(error.get("code"), str)
            ):
                self._cache.remove()
            if self._register():
                reply = self._connection.call("GET", self._path)
        if self._connection.closed:
            return reply
        if reply.ok:
            self._take(reply)
        elif reply.transient:
            self._note_outage()
        elif reply.status not in (304, 404):
            self._note_refusal("GET", reply)
        return reply

    def _register(self) -> bool:
        try:
            config = self._source.first_config()
        except Exception as error:
            self._complain(f'Could not read the first config of "{self._setup.id}": {error_text(error)}')
            return False
        if config is None:
            return False
        reply = self._connection.call("PUT", self._path, f'{{"config":{config}}}'.encode())
        if reply.ok or reply.status == 409:
            return True
        self._note_refusal("PUT", reply)
        return False

    def _take(self, reply: Reply) -> None:
        deployment = parse_deployment(reply.json)
        if not deployment:
            self._complain(f"{self._connection.url} did not answer {self._path} with a config.")
            return
        if reply.etag is not None and reply.etag == self._etag:
            return
        if not self.live:
            self._check_keys(deployment.stable)
        self._etag = reply.etag
        if self._cache:
            self._cache.write(reply.json)
        with self._lock:
            if self.last_known:
                self._on_change(self.last_known, deployment)
            self.live = True
            self.last_known = deployment
            self._source.adopt(deployment)

    def _check_keys(self, stable: Version) -> None:
        """A key added in code after version 1 is in no run's config."""
        served = json.loads(stable.json)
        if missing := [key for key in json.loads(self._setup.local_json or "{}") if key not in served]:
            self._complain(
                f'Version {stable.number} of "{self._setup.id}" lacks keys of the local config: '
                f"{', '.join(missing)}. Add them with a patch."
            )

    def _note_outage(self) -> None:
        self.fall_back()
        if not self.last_known:
            self._complain(
                f'"{self._setup.id}" has no cached config, so it runs on its local one, with no version, '
                "until Ratchet answers."
            )

    def _note_refusal(self, method: str, reply: Reply) -> None:
        if not reply.transient and reply.status not in (401, 403):
            self._complain(f"{method} {self._path} was refused ({reply.problem}).")

    def _complain(self, message: str) -> None:
        if message != self._complaint:
            self._services.warnings.warn("config", message)
        self._complaint = message
