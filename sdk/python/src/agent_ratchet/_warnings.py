import inspect
import logging
import math
import re
import time
from collections.abc import Callable
from typing import TypeVar

from ._error_text import error_text
from ._types import RatchetWarning, WarningCode

T = TypeVar("T")

_QUIET_SECONDS = 60
_log = logging.getLogger("agent_ratchet")
_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def _emit(message: str) -> None:
    """A warning may quote the server or a hook's error, and a terminal acts on control characters."""
    _log.warning("ratchet: %s", _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", message))


class Warnings:
    """Holds no lock, so that a forked child can go on using it."""

    def __init__(self, on_error: Callable[[RatchetWarning], object] | None) -> None:
        self._on_error = on_error
        self._logged_at: dict[WarningCode, float] = {}
        self._held_drop: str | None = None

    def warn(self, code: WarningCode, message: str) -> None:
        if self._on_error is None:
            self._log(code, message)
            return
        try:
            self._on_error(RatchetWarning(code, message))
        except Exception:
            self._log(code, message)

    def guard(self, name: str, hook: Callable[[], T]) -> T | None:
        """Calls a user's synchronous hook. A fault in it becomes a warning and None."""
        try:
            value = hook()
        except Exception as error:
            self.warn("hook", f"{name} failed: {error_text(error)}")
            return None
        if inspect.iscoroutine(value):
            value.close()
            self.warn("hook", f"{name} returned a coroutine; it must be synchronous.")
            return None
        return value

    def log_held_drop(self) -> None:
        """The rate limit must not hide the final count of drops."""
        if self._held_drop:
            _emit(self._held_drop)
        self._held_drop = None

    def _log(self, code: WarningCode, message: str) -> None:
        now = time.monotonic()
        quiet = now - self._logged_at.get(code, -math.inf) < _QUIET_SECONDS
        if code == "dropped":
            self._held_drop = message if quiet else None
        if not quiet:
            self._logged_at[code] = now
            _emit(message)
