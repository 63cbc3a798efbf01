import codecs
import contextlib
import email.utils
import http.client
import json
import os
import socket
import ssl
import time
from dataclasses import dataclass
from urllib.parse import quote, urlsplit

from ._error_text import error_text
from ._types import Json, WarningCode
from ._warnings import Warnings

_READ_TIMEOUT = 5
_WRITE_TIMEOUT = 15
_MAX_RETRY_AFTER = 300.0

# Sockets import this codec on first use. A fork during that import would leave the child stuck on its lock.
codecs.lookup("idna")


@dataclass(frozen=True)
class Reply:
    status: int
    """0 when there was no answer."""
    json: Json
    problem: str
    etag: str | None = None
    retry_after: float = 0

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300

    @property
    def is_answer(self) -> bool:
        return self.ok or self.status == 304

    @property
    def transient(self) -> bool:
        return self.status in (0, 408, 429) or self.status >= 500


def path_of(*segments: str) -> str:
    return "".join("/" + quote(segment, safe="", errors="replace") for segment in segments)


def encode(body: object) -> bytes:
    # Escaping all but ASCII could take a trace past the server's limit. A lone surrogate is still escaped.
    text = json.dumps(body, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return text.encode(errors="backslashreplace")


class Connection:
    """Calls never raise. Outages and bad keys are warned of here, once, as they hit every caller alike.

    It keeps no lock, and no socket between calls, so that a forked child can go on using it.
    """

    def __init__(self, url: str, key: str | None, warnings: Warnings) -> None:
        self.url = url.strip().rstrip("/")
        self.closed = False
        self._key = key and key.strip()
        self._warnings = warnings
        self._trouble: WarningCode | None = None
        self._waits: set[socket.socket] = set()
        self._tls = ssl.create_default_context() if self.url.lower().startswith("https:") else None

    def call(self, method: str, path: str, body: bytes | None = None, etag: str | None = None) -> Reply:
        reply = self._try(method, path, body, etag, 0)
        if not self.closed:
            self._note_trouble(reply)
        return reply

    def wait_for_change(self, path: str, etag: str, seconds: int) -> Reply:
        """A GET that waits. Its failure is not warned of, as a proxy may cut it while all is well."""
        return self._try("GET", path, None, etag, seconds)

    def close(self) -> None:
        self.closed = True
        for waiting in list(self._waits):
            with contextlib.suppress(OSError):
                waiting.shutdown(socket.SHUT_RDWR)

    def after_fork(self) -> None:
        """Lets go of the parent's waits. Under gevent they go on in the child, and would take its answers."""
        while self._waits:
            # Closing does nothing while a reader holds the socket, so a dead one takes its place.
            waiting = self._waits.pop()
            with contextlib.suppress(OSError), socket.socket() as dead:
                os.dup2(dead.fileno(), waiting.fileno(), inheritable=False)

    def _try(self, method: str, path: str, body: bytes | None, etag: str | None, wait: int) -> Reply:
        try:
            return self._exchange(method, path, body, etag, wait)
        except (OSError, ValueError, http.client.HTTPException) as error:
            return Reply(0, {}, error_text(error))

    def _exchange(self, method: str, path: str, body: bytes | None, etag: str | None, wait: int) -> Reply:
        url = urlsplit(self.url)
        if url.scheme not in ("http", "https") or not url.hostname:
            raise ValueError("the URL must start with http:// or https:// and a host")
        # The error of http.client would quote the key.
        if self._key and not self._key.isprintable():
            raise ValueError("the key has a line break or control character")
        headers = {
            "Authorization": self._key and f"Bearer {self._key}",
            "Content-Type": "application/json" if body else None,
            "If-None-Match": etag,
            "Prefer": f"wait={wait}" if wait else None,
        }
        timeout = _READ_TIMEOUT if method == "GET" else _WRITE_TIMEOUT
        # gevent replaces the class, and a context from before that cannot wrap its sockets.
        if self._tls and not isinstance(self._tls, ssl.SSLContext):
            self._tls = ssl.create_default_context()
        link = (
            http.client.HTTPSConnection(url.netloc, timeout=timeout, context=self._tls)
            if self._tls
            else http.client.HTTPConnection(url.netloc, timeout=timeout)
        )
        waiting = None
        try:
            present = {name: value for name, value in headers.items() if value}
            link.connect()
            if wait:
                self._waits.add(waiting := link.sock)
                waiting.settimeout(wait + timeout)
                if self.closed:
                    raise ConnectionAbortedError
            # A proxy may answer 413 and hang up before the whole body has been sent.
            with contextlib.suppress(BrokenPipeError, ConnectionResetError, ssl.SSLEOFError):
                link.request(method, f"{url.path}/api/v1{path}", body, present)
            return _read(link.getresponse())
        finally:
            self._waits.discard(waiting)
            link.close()

    def _note_trouble(self, reply: Reply) -> None:
        trouble: WarningCode
        if reply.status == 0 or reply.status >= 500:
            trouble = "unreachable"
            message = f"{self.url} is not available ({reply.problem}). Runs go on, and traces are buffered."
        elif reply.status in (401, 403):
            trouble = "access"
            message = f"{self.url} refused access ({reply.problem}). {self._access_advice(reply.status)}"
        else:
            self._trouble = None
            return
        if trouble != self._trouble:
            self._trouble = trouble
            self._warnings.warn(trouble, message)

    def _access_advice(self, status: int) -> str:
        if not self._key:
            return "No key is set: set RATCHET_KEY or pass the key option."
        if status == 401:
            return "The key is unknown or revoked: check RATCHET_KEY or the key option."
        return "The key's role does not allow this: use a key with the agent role."


def _read(response: http.client.HTTPResponse) -> Reply:
    body = _parse_object(response.read())
    error = body.get("error")
    message = error.get("message") if isinstance(error, dict) else None
    problem = f"status {response.status}" + (f": {message}" if message else "")
    retry_after = parse_retry_after(response.getheader("Retry-After", ""))
    return Reply(response.status, body, problem, response.getheader("ETag"), retry_after)


def _parse_object(data: bytes) -> Json:
    try:
        value = json.loads(data)
    except (ValueError, RecursionError):
        return {}
    return value if isinstance(value, dict) else {}


def parse_retry_after(header: str) -> float:
    try:
        seconds = float(header)
    except ValueError:
        try:
            seconds = email.utils.parsedate_to_datetime(header).timestamp() - time.time()
        except (ValueError, OverflowError):
            return 0
    return min(seconds, _MAX_RETRY_AFTER) if seconds > 0 else 0
