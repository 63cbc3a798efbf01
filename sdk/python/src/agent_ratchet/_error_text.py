import errno
from collections.abc import Iterable

MAX_MESSAGE_CHARS = 4000
_MAX_CAUSES = 5


def error_text(error: BaseException) -> str:
    """The server classifies failures from this text, so a status or code deep in the causes is brought up."""
    name = type(error).__name__
    try:
        message = str(error)
        chain = _cause_chain(error)
        status = _first_label(status for link in chain for status in _statuses(link))
        code = _first_label(_code(link) for link in chain)
    except Exception:
        return name
    return (
        (f"{name}: {message}" if message else name)[:MAX_MESSAGE_CHARS]
        + (f" (status {status})" if status else "")
        + (f" (code {code})" if code else "")
    )


def _cause_chain(error: BaseException) -> list[BaseException]:
    chain: list[BaseException] = []
    link: BaseException | None = error
    while link is not None and len(chain) <= _MAX_CAUSES:
        chain.append(link)
        link = link.__cause__ if link.__suppress_context__ else link.__context__
    return chain


def _statuses(error: BaseException) -> list[object]:
    holders = (error, getattr(error, "response", None))
    return [getattr(holder, name, None) for holder in holders for name in ("status", "status_code")]


def _code(error: BaseException) -> object:
    if isinstance(error, OSError) and error.errno and error.errno in errno.errorcode:
        return errno.errorcode[error.errno]
    return getattr(error, "code", None)


def _first_label(values: Iterable[object]) -> str | None:
    for value in values:
        if isinstance(value, int):
            return str(int(value))
        if isinstance(value, str) and 0 < len(value) <= 100:
            return value
    return None
