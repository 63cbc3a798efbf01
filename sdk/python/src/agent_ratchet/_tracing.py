"""Ties OpenTelemetry spans to runs, without importing OpenTelemetry."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

SpanAttributes = dict[str, str | int | bool]

_latest_provider: object = None


class SpanMarker:
    """A span processor that gives each span the attributes that `find` gives where it starts."""

    def __init__(self, find: Callable[[], SpanAttributes | None]) -> None:
        self._find = find

    def on_start(self, span: Any, parent_context: Any = None) -> None:
        # Older SDKs let a processor's exception reach the code that starts the span.
        with suppress(Exception):
            attributes = self._find() or _inherited(parent_context)
            if attributes and not hasattr(span, "_ratchet_attributes"):
                _mark(span, attributes)

    def _on_ending(self, span: Any) -> None:
        pass

    def on_end(self, span: Any) -> None:
        pass

    def shutdown(self) -> None:
        pass

    def force_flush(self, timeout_millis: int = 30000) -> bool:
        return True


def _inherited(parent_context: Any) -> SpanAttributes | None:
    parent = sys.modules["opentelemetry.trace"].get_current_span(parent_context)
    return getattr(parent, "_ratchet_attributes", None)


def _mark(span: Any, attributes: SpanAttributes) -> None:
    span.set_attributes(attributes)
    span._ratchet_attributes = attributes
    end = span.end

    # In older SDKs a full span drops its oldest attributes, and no hook of a processor can put them back.
    def end_marked(*args: Any, **kwargs: Any) -> Any:
        vars(span).pop("end", None)
        if span.is_recording() and not attributes.keys() <= span.attributes.keys():
            span.set_attributes(attributes)
        return end(*args, **kwargs)

    span.end = end_marked


def mark_global_spans(make_processor: Callable[[], SpanMarker]) -> None:
    """Called for each run, since tracing may be set up after the agent."""
    global _latest_provider
    sdk = sys.modules.get("opentelemetry.sdk.trace")
    if sdk is None:
        return
    with suppress(Exception):
        provider = sys.modules["opentelemetry.trace"].get_tracer_provider()
        # Logfire's stands for another.
        provider = getattr(provider, "provider", provider)
        if provider is _latest_provider:
            return
        if isinstance(provider, sdk.TracerProvider):
            # Not the provider's own method: Phoenix's removes its exporter to make room.
            sdk.TracerProvider.add_span_processor(provider, make_processor())
        _latest_provider = provider
