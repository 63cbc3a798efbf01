import threading
import time
from typing import Protocol

from ._background import spawn

IDLE_SECONDS = 10.0
_TICK = 0.5


class OpenStream(Protocol):
    def end_if_idle(self, seconds: float) -> None: ...


class OpenStreams:
    """Ends the runs of an agent's streams that nothing reads any more."""

    def __init__(self) -> None:
        # Reentrant, as the garbage collector can close a stream on a thread that holds it.
        self._lock = threading.RLock()
        self._streams: set[OpenStream] = set()
        self._sweeping = False

    def add(self, stream: OpenStream) -> None:
        with self._lock:
            self._streams.add(stream)
            if not self._sweeping:
                self._sweeping = True
                spawn(self._keep_sweeping)

    def remove(self, stream: OpenStream) -> bool:
        """Returns whether it was open, so that only one thread ends its run."""
        try:
            self._streams.remove(stream)
        except KeyError:
            return False
        return True

    def end_idle(self, seconds: float) -> None:
        for stream in self._streams.copy():
            stream.end_if_idle(seconds)

    def _keep_sweeping(self) -> None:
        while True:
            time.sleep(_TICK)
            self.end_idle(IDLE_SECONDS)
            with self._lock:
                if not self._streams:
                    self._sweeping = False
                    return
