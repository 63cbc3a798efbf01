import codecs
from typing import Any

from ._snapshot import MAX_VALUE_CHARS, snapshot


class StreamContent:
    """What a stream's chunks add up to, in bounded memory."""

    def __init__(self) -> None:
        self._texts: list[str] = []
        self._others: list[object] = []
        self._text_chars = self._other_chars = self._bytes = 0
        self._is_binary = False
        self._decoder = codecs.getincrementaldecoder("utf-8")()

    def output(self) -> object:
        if self._is_binary:
            return f"[{self._bytes} bytes]"
        return "".join(self._texts) or self._others or None

    def add(self, chunk: object) -> None:
        text = self._decode(chunk) if isinstance(chunk, bytes) else _text_of(chunk)
        if text is None:
            if not self._texts and self._other_chars < MAX_VALUE_CHARS:
                copy, chars = snapshot(chunk, MAX_VALUE_CHARS - self._other_chars)
                self._others.append(copy)
                self._other_chars += max(1, chars)
        elif text and self._text_chars <= MAX_VALUE_CHARS:
            self._texts.append(text[:MAX_VALUE_CHARS])
            self._text_chars += len(text)

    def _decode(self, chunk: bytes) -> str:
        self._bytes += len(chunk)
        try:
            return self._decoder.decode(chunk)
        except UnicodeDecodeError:
            self._is_binary = True
            return ""


def _text_of(chunk: Any) -> str | None:
    """Knows the chunks of OpenAI and Anthropic."""
    if isinstance(chunk, str):
        return chunk
    try:
        text = chunk.choices[0].delta.content if hasattr(chunk, "choices") else chunk.delta.text
    except Exception:
        return None
    return text if isinstance(text, str) else None
