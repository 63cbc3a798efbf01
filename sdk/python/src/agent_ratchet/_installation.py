import json
from collections.abc import Callable
from decimal import Decimal
from typing import Any, Literal

from ._background import resolved
from ._deployment import Version, config_json
from ._error_text import error_text
from ._types import Adapter

Method = Literal["apply", "restore"]


class Installation:
    """What an adapter has installed, known by reading it back and never by trusting a call."""

    def __init__(self, adapter: Adapter, assumed_json: str) -> None:
        self.version: int | None = None
        self.json = assumed_json
        self.changes = 0
        self._adapter = adapter

    def read(self) -> str:
        return config_json(resolved(self._adapter.get()))

    def identify(self, known: list[Version], expected: int | None = None) -> str | None:
        """Names what is installed after the first of `known` that it equals. Returns why it is unreadable.

        Versions may differ by the order of keys alone, but a store may sort them, so `expected` need not
        match in that.
        """
        try:
            found = self.read()
        except Exception as error:
            self.version = None
            return f"get() failed: {error_text(error)}"
        unchanged = _same_config(found, self.json)
        expected = expected or self.version
        matches = [
            each.number for each in known if each.number == expected and _same_config(each.json, found)
        ]
        matches = matches or [each.number for each in known if _in_order(each.json) == _in_order(found)]
        self.version = next(iter(matches), self.version if unchanged else None)
        self.json = found
        if not unchanged:
            self.changes += 1
        return None

    def install(self, method: Method, wanted: Version, known: list[Version]) -> str | None:
        """Returns why it failed, if it did."""
        failure = None
        # Runs go on in other threads, and one may end between the write and the reading back.
        if not _same_config(self.json, wanted.json):
            self.changes += 1
        try:
            resolved(getattr(self._adapter, method)(json.loads(wanted.json)))
        except Exception as error:
            failure = f"{method}() failed: {error_text(error)}"
        unreadable = self.identify([wanted, *known], wanted.number)
        if failure or unreadable or _same_config(self.json, wanted.json):
            return failure or unreadable
        return f"get() differs from the config given to {method}()"


def _same_config(a: str, b: str) -> bool:
    return a == b or _comparable(a) == _comparable(b)


def _in_order(text: str) -> object:
    """The order of keys counts everywhere but at the top, as on the server."""
    return dict(_comparable(text, lambda pairs: {"": pairs})[""])


def _comparable(text: str, as_object: Callable[[list[tuple[str, Any]]], Any] = dict) -> Any:
    """Numbers are boxed, so that 1 equals 1.0, as it does on the server, but not True."""

    def box(digits: str) -> tuple[Decimal]:
        return (Decimal(digits),)

    return json.loads(text, parse_int=box, parse_float=box, object_pairs_hook=as_object)
