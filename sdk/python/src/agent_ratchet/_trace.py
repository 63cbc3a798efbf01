"""Turns a finished run into its wire form. This is left to the sending thread, to spare the caller's."""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ._connection import encode
from ._snapshot import snapshot
from ._types import Json
from ._warnings import Warnings

Redact = Callable[[Json], Json]

_SHORT_TEXT_CHARS = 1000


@dataclass(slots=True)
class StepRecord:
    id: int
    parent_id: int | None
    kind: str
    name: str
    started_at: float
    input: Any
    model: str | None = None
    duration_ms: float | None = None
    output: Any = None
    error: str | None = None
    usage: Json | None = None


@dataclass(slots=True)
class RunRecord:
    """Holds only snapshots, so nothing that the caller does later can change it."""

    agent_id: str
    started_at: float
    nonce: int
    duration_ms: float
    version: int | None
    task: str | None
    session_id: str | None
    context: Any
    input: Any
    output: Any
    error: str | None
    steps: list[StepRecord]
    dropped_steps: int
    config_changed: bool
    stream_notes: Json | None = None
    traced: bool = False
    user_id: str | None = None


def trace_id(started_at: float, nonce: int) -> str:
    """A UUIDv7, from 74 random bits."""
    digits = f"{int(started_at * 1000):012x}7{nonce >> 62:03x}{1 << 63 | nonce & (1 << 62) - 1:016x}"
    return f"{digits[:8]}-{digits[8:12]}-{digits[12:16]}-{digits[16:20]}-{digits[20:]}"


def encode_trace(run: RunRecord, redact: Redact | None, warnings: Warnings) -> bytes:
    facts = {
        "id": trace_id(run.started_at, run.nonce),
        "agentId": run.agent_id,
        "success": run.error is None,
        "startedAt": _iso(run.started_at),
        "durationMs": round(run.duration_ms, 3),
        "configVersion": run.version,
    }
    content = {
        "task": run.task,
        "sessionId": run.session_id,
        "userId": run.user_id,
        "context": _context(run),
        "input": run.input,
        "output": run.output,
        "error": run.error,
        "steps": [_step(step) for step in run.steps] or None,
    }
    trace = _known(facts | content)
    if redact is None:
        return encode(trace)
    redacted = warnings.guard("redact", lambda: encode(_known({**redact(trace), **facts})))
    return redacted or encode(_known({**facts, "context": {"ratchet": {"contentWithheld": True}}}))


def without_content(encoded: bytes) -> bytes:
    """Keeps what the guard and metrics count: outcome, version, session, and steps' times and usage."""
    trace = _stripped(json.loads(encoded))
    # `redact` may have left anything in these.
    context, steps = trace.get("context"), trace.get("steps")
    notes = context.get("ratchet") if isinstance(context, dict) else None
    trace["context"] = {"ratchet": {**(notes if isinstance(notes, dict) else {}), "contentDropped": True}}
    if isinstance(steps, list):
        trace["steps"] = [_stripped(step) for step in steps if isinstance(step, dict)]
    return encode(trace)


def _stripped(fields: Json) -> Json:
    short = {name: snapshot(fields.get(name), _SHORT_TEXT_CHARS)[0] for name in ("task", "error")}
    return _known({**fields, **short, "input": None, "output": None})


def _context(run: RunRecord) -> Json | None:
    context = run.context if run.context is None or isinstance(run.context, dict) else {"value": run.context}
    if not (run.dropped_steps or run.config_changed or run.stream_notes or run.traced):
        return context
    notes = {
        "droppedSteps": run.dropped_steps or None,
        "configChanged": run.config_changed or None,
        "traced": run.traced or None,
    }
    return {"ratchet": _known(notes) | (run.stream_notes or {}), **(context or {})}


def _step(step: StepRecord) -> Json:
    return _known(
        {
            "id": str(step.id),
            "parentId": step.parent_id and str(step.parent_id),
            "kind": step.kind,
            "name": step.name,
            "model": step.model,
            "startedAt": _iso(step.started_at),
            "durationMs": step.duration_ms and round(step.duration_ms, 3),
            "input": step.input,
            "output": step.output,
            "error": step.error,
            "usage": step.usage,
        }
    )


def _known(fields: Json) -> Json:
    return {name: value for name, value in fields.items() if value is not None}


def _iso(at: float) -> str:
    seconds, ms = divmod(int(at * 1000), 1000)
    return f"{time.strftime('%Y-%m-%dT%H:%M:%S', time.gmtime(seconds))}.{ms:03}Z"
