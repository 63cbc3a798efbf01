import hashlib

from ._deployment import Deployment, Version


def session_point(rollout_id: str, session_id: str) -> float:
    """Every SDK must agree on this, so that a session keeps its version across processes and languages."""
    text = f"{rollout_id}:{session_id}"
    if not text.isascii():
        # A lone surrogate has no UTF-8, and JavaScript hashes it as U+FFFD.
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:4], "big") / 2**32


def assign(deployment: Deployment, session_id: str | None, draw: float) -> Version:
    """`draw`, from [0, 1), places a run that has no session."""
    candidate = deployment.candidate
    if candidate is None:
        return deployment.stable
    point = draw if session_id is None else session_point(candidate.rollout_id, session_id)
    return candidate if point < candidate.share else deployment.stable
