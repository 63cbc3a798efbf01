import time

from ._background import backoff
from ._connection import Connection, Reply, encode, path_of
from ._error_text import error_text
from ._setup import Services
from ._types import Json

_LONGEST_RETRY_AFTER = 5


def store(
    what: str, method: str, segments: tuple[str, ...], fields: Json, services: Services, attempts: int = 1
) -> bool:
    """Makes a one-off call, leaving out fields that are None. A failure becomes a warning and False."""
    connection = services.connection
    try:
        path = path_of(*segments)
        body = encode({name: value for name, value in fields.items() if value is not None})
    except Exception as error:
        problem = error_text(error)
    else:
        reply = _call_up_to(attempts, method, path, body, connection)
        if reply and reply.ok:
            return True
        problem = f"{method} {path}: {reply.problem if reply else 'the client is closed'}"
    services.warnings.warn("refused", f"Could not store {what} ({problem}).")
    return False


def _call_up_to(attempts: int, method: str, path: str, body: bytes, connection: Connection) -> Reply | None:
    attempt = 0
    while not connection.closed:
        attempt += 1
        reply = connection.call(method, path, body)
        if not reply.transient or attempt == attempts or reply.retry_after > _LONGEST_RETRY_AFTER:
            return reply
        time.sleep(max(reply.retry_after, backoff(attempt)))
    return None
