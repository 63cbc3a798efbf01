import dataclasses
import datetime
import enum
import math
import numbers
import re
from collections import deque
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from pathlib import PurePath
from typing import Any
from uuid import UUID

from ._error_text import error_text
from ._types import Json

MAX_VALUE_CHARS = 256 * 1024
_MAX_DEPTH = 32
_MAX_EXACT_INT = 10**300
_CHARS_PER_NODE = 8
_CUT = "[cut]"
# The longest text that the server keeps whole. Files leave this much of the budget to text.
_MAX_TEXT_CHARS = 64 * 1024
_MIN_FILE_CHARS = 2000
# Bare base64 has both cases and digits, which a long run of one letter has not.
_FILE_START = re.compile(r"data:[\w.+/-]+;base64,|(?=.*[a-z])(?=.*[A-Z])(?=.*\d)[\w+/-]+$", re.ASCII)


def snapshot(value: object, chars: int = MAX_VALUE_CHARS) -> tuple[Any, int]:
    """A JSON-safe copy that later mutation cannot reach, and about how many characters it takes.

    It never raises, and stops once `chars` are spent, so that a huge value costs no more than a large one.
    """
    if value is None:
        return None, 0
    if type(value) is str and len(value) <= chars:
        return value, len(value)
    copier = _Copier(chars)
    return copier.copy(value), chars - copier.chars


class _Copier:
    __slots__ = ("_ancestors", "chars")

    def __init__(self, chars: int) -> None:
        self.chars = chars
        self._ancestors: list[int] = []

    def copy(self, value: Any) -> Any:
        self.chars -= _CHARS_PER_NODE
        kind = type(value)
        if kind is str:
            if len(value) >= _MIN_FILE_CHARS and self._crowds_out_text(value):
                return self._text(f"[cut: {len(value)} characters of base64]")
            return self._text(value)
        if value is None or kind is bool or (kind is int and -_MAX_EXACT_INT <= value <= _MAX_EXACT_INT):
            return value
        if kind is float:
            return value if math.isfinite(value) else None
        ancestors = self._ancestors
        if id(value) in ancestors:
            return "[circular]"
        if len(ancestors) >= _MAX_DEPTH:
            return _CUT
        ancestors.append(id(value))
        try:
            if kind is dict:
                return self._fields(value.items())
            if kind is list or kind is tuple:
                return self._items(value)
            return self._other(value)
        except Exception:
            return "[unreadable]"
        finally:
            ancestors.pop()

    def _crowds_out_text(self, text: str) -> bool:
        room = min(_MAX_TEXT_CHARS, self.chars - _MAX_TEXT_CHARS)
        return len(text) > room and _FILE_START.match(text[:_MIN_FILE_CHARS]) is not None

    def _text(self, text: str) -> str:
        if len(text) <= self.chars:
            self.chars -= len(text)
            return text
        room = max(0, self.chars)
        self.chars -= room
        return text[:room] + _CUT

    def _items(self, items: Iterable[object]) -> list[Any]:
        copied: list[Any] = []
        for item in items:
            if self.chars <= 0:
                return [*copied, _CUT]
            copied.append(self.copy(item))
        return copied

    def _fields(self, fields: Iterable[tuple[object, object]]) -> Json:
        copied: Json = {}
        for key, field in fields:
            if self.chars <= 0:
                return {**copied, _CUT: _CUT}
            name = self._text(key) if type(key) is str else str(self.copy(key))
            copied[name] = self.copy(field)
        return copied

    def _other(self, value: Any) -> Any:
        if isinstance(value, enum.Enum):
            return self.copy(value.value)
        if isinstance(value, numbers.Integral):
            whole = int(value)
            return whole if abs(whole) <= _MAX_EXACT_INT else self._text(str(whole))
        if isinstance(value, numbers.Real):
            return self.copy(float(value))
        if isinstance(value, str | Decimal | UUID | PurePath):
            return self._text(str(value))
        if isinstance(value, datetime.date | datetime.time):
            return self._text(value.isoformat())
        if isinstance(value, bytes | bytearray | memoryview):
            return f"[{memoryview(value).nbytes} bytes]"
        if isinstance(value, BaseException):
            return self._text(error_text(value))
        if isinstance(value, Mapping):
            return self._fields(value.items())
        if isinstance(value, list | tuple | Set | deque):
            return self._items(value)
        kind = type(value)
        if dataclasses.is_dataclass(kind):
            shown = (field.name for field in dataclasses.fields(kind) if field.repr)
            return self._fields((name, getattr(value, name)) for name in shown)
        if hasattr(kind, "model_dump"):
            return self.copy(value.model_dump())
        # Its attributes or repr could hold a client's credentials, and iterating could use it up.
        return f"[{kind.__name__}]"
