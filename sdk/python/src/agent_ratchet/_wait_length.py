from ._entropy import entropy

# Under the 30 s after which many proxies give up.
_LONGEST = 28
_SHORTENED_FOR = 600


class WaitLength:
    """How long a poll asks to wait. Each cut halves it, until it suits the proxy or reaches 0."""

    def __init__(self) -> None:
        self._longest = _LONGEST
        self._cut_at = 0.0

    def seconds(self, now: float) -> int:
        """Jittered, so that a fleet that was woken together does not keep coming back together."""
        if now - self._cut_at > _SHORTENED_FOR:
            self._longest = _LONGEST
        return round(self._longest * entropy.uniform(0.75, 1))

    def shorten(self, now: float) -> None:
        self._longest //= 2
        self._cut_at = now
