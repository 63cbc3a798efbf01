import os
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Literal
from uuid import uuid4

from ._agent import Agent
from ._config_cache import CachePlace
from ._connection import Connection
from ._deployment import config_json
from ._eval_mode import read_eval_file, scoped_eval_json
from ._follower import Follower
from ._follower_slot import FollowerSlot
from ._process import ProcessHooks, hooks
from ._proposal_host import Hook, ProposalHost
from ._proposal_tools import ProposalTool, proposal_tools
from ._setup import AgentSetup, Services
from ._snapshot import snapshot
from ._store import store
from ._tools import encode_tools
from ._trace_queue import TraceQueue
from ._types import Adapter, FeedbackOutcome, Json, RatchetWarning, Stats, Strategy
from ._warnings import Warnings

_FLUSH_WAIT = 5
_STORE_ATTEMPTS = 3
_MAX_AGENT_ID_CHARS = 200


class Ratchet:
    """A client for one server. Threads and forked children can share it. Times are in seconds."""

    def __init__(
        self,
        url: str | None = None,
        key: str | None = None,
        *,
        redact: Callable[[Json], Json] | None = None,
        on_error: Callable[[RatchetWarning], object] | None = None,
        cache_dir: str | os.PathLike[str] | Literal[False] | None = None,
        startup_wait: float = 1,
        poll_interval: float = 1,
        max_buffered_traces: int = 50_000,
        max_buffered_bytes: int = 32 * 1024 * 1024,
    ) -> None:
        url = url or os.environ.get("RATCHET_URL") or "http://127.0.0.1:4400"
        warnings = Warnings(on_error)
        key = os.environ.get("RATCHET_KEY") if key is None else key
        connection = Connection(url, key, warnings)
        queue = TraceQueue(connection, warnings, redact, max_buffered_traces, max_buffered_bytes)
        directory = Path(cache_dir).absolute() if cache_dir else None
        cache_place = None if cache_dir is False else CachePlace(directory, connection.url, key)
        self._services = Services(
            connection, warnings, queue, redact, cache_place, startup_wait, poll_interval, read_eval_file()
        )
        self._agents: dict[str, tuple[Agent, FollowerSlot]] = {}
        self._hooks = ProcessHooks(self._after_fork, self._at_exit)
        hooks.add(self._hooks)

    @property
    def stats(self) -> Stats:
        """Counts of this process's traces since the client was made."""
        return self._services.queue.stats

    def agent(
        self,
        id: str,
        *,
        config: Json | None = None,
        adapter: Adapter | None = None,
        strategy: Strategy | None = None,
        tools: Sequence[Mapping[str, object]] | None = None,
        switch_wait: float = 3,
    ) -> Agent:
        """Starts following an agent's config. The same id gives the same agent again, as first set up."""
        if id not in self._agents:
            _check_agent_id(id)
            local_json = None if config is None else config_json(config)
            tools_body = None if tools is None else encode_tools(id, tools, self._services.warnings)
            setup = AgentSetup(id, local_json, adapter, strategy, switch_wait, tools_body)
            slot = FollowerSlot(setup, self._services)
            # Of threads that race here, all start the slot of the first.
            self._agents.setdefault(id, (Agent(id, slot.get, self._services.warnings), slot))[1].get()
        return self._agents[id][0]

    def proposal_tools(
        self,
        agent_id: str,
        *,
        where_to_read: str | None = None,
        on_proposed: Hook | None = None,
        on_before_apply: Hook | None = None,
        on_applied: Hook | None = None,
    ) -> list[ProposalTool]:
        """`write_improvement_proposal` and `apply_proposal`, for an agent's model to call.

        `on_before_apply` vetoes a call with False, a reason or an exception. That does not stop the rollout.
        """
        _check_agent_id(agent_id)

        def refresh() -> bool | None:
            # Following the agent from here would confirm rollbacks to versions that nothing runs.
            return self._agents[agent_id][1].get().poller.refresh() if agent_id in self._agents else None

        host = ProposalHost(
            agent_id,
            self._services.connection,
            self._services.warnings,
            self._is_in_eval,
            refresh,
            on_proposed,
            on_before_apply,
            on_applied,
        )
        return proposal_tools(host, where_to_read)

    def set_outcome(
        self, trace_id: str, *, success: bool, reason: str | None = None, source: str | None = None
    ) -> bool:
        """Sets the outcome of a run that has ended. Returns whether it was stored, and never raises."""
        if self._is_in_eval():
            return False
        self.flush()
        body = {"success": success, "reason": reason, "source": source}
        return store("the outcome", "PUT", ("traces", trace_id, "outcome"), body, self._services)

    def send_feedback(
        self,
        trace_id: str,
        outcome: FeedbackOutcome,
        *,
        strengths: list[str] | None = None,
        corrections: list[str] | None = None,
        suggestions: list[str] | None = None,
        id: str | None = None,
    ) -> bool:
        """Gives feedback on a run that has ended. Returns whether it was stored, and never raises."""
        if self._is_in_eval():
            return False
        self.flush()
        body = {
            "id": str(uuid4()) if id is None else id,
            "traceId": trace_id,
            "outcome": outcome,
            "strengths": strengths,
            "corrections": corrections,
            "suggestions": suggestions,
        }
        return store("the feedback", "POST", ("feedback",), body, self._services, _STORE_ATTEMPTS)

    def score(
        self,
        name: str,
        value: float | bool,
        *,
        trace_id: str | None = None,
        agent_id: str | None = None,
        session_id: str | None = None,
        comment: str | None = None,
        source: str | None = None,
        id: str | None = None,
    ) -> bool:
        """Scores a run, even one under way, or a session. Returns whether it was stored, and never raises."""
        if self._is_in_eval():
            return False
        body = {
            "id": str(uuid4()) if id is None else id,
            "traceId": trace_id,
            "agentId": agent_id,
            "sessionId": session_id,
            "name": name,
            # NumPy's numbers are no JSON as they are.
            "value": snapshot(value)[0],
            "comment": comment,
            "source": source,
        }
        return store("the score", "POST", ("scores",), body, self._services, _STORE_ATTEMPTS)

    def execute_with_improvement(
        self, agent_id: str, task: str, execute_fn: Callable[[], object], context: Json | None = None
    ) -> Json:
        """Records a call as a run, with the arguments and result keys of `self-improving-loop`."""
        run = self.agent(agent_id).run(task=task, context=context)
        error = None
        try:
            with run:
                run.output = execute_fn()
        except Exception as raised:
            error = str(raised)
        return {
            "success": run.error is None,
            "result": run.output,
            "error": run.error if error is None else error,
            "duration_sec": run.duration_ms / 1000,
            **self._agents[agent_id][1].get().news.take(),
        }

    track = execute_with_improvement

    def flush(self, timeout: float = _FLUSH_WAIT) -> None:
        """Sends what is buffered now. What has not left by the timeout stays buffered."""
        self._flush(time.monotonic() + timeout, patient=True)

    def close(self, timeout: float = _FLUSH_WAIT) -> None:
        """Flushes, then stops all background work.

        Runs still work, but their traces are dropped, unless the server was told that they are under way.
        """
        deadline = time.monotonic() + timeout
        connection, queue = self._services.connection, self._services.queue
        self._end_idle_streams()
        self._flush(deadline, patient=True)
        # A flush does not wait for the runs that end during it.
        while queue.holds_told_run and not connection.closed and time.monotonic() < deadline:
            self._flush(deadline, patient=True)
        self._shut_down("the client was closed before they could be sent")

    def __enter__(self) -> "Ratchet":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _is_in_eval(self) -> bool:
        return (scoped_eval_json.get() or self._services.eval_json) is not None

    def _followers(self) -> list[Follower]:
        return [slot.current for _, slot in list(self._agents.values()) if slot.current]

    def _end_idle_streams(self) -> None:
        for follower in self._followers():
            follower.streams.end_idle(0)

    def _flush(self, deadline: float, *, patient: bool) -> None:
        if self._services.connection.closed:
            return
        # Tools go first, so that the traces are checked against them.
        for follower in self._followers():
            follower.tool_reporter.flush(_seconds_until(deadline))
        self._services.queue.flush(_seconds_until(deadline), patient=patient)
        for follower in self._followers():
            follower.reporter.flush(_seconds_until(deadline))

    def _shut_down(self, reason: str) -> None:
        self._services.connection.close()
        for follower in self._followers():
            follower.source.stop()
            follower.starts.stop()
        self._services.queue.abandon(reason)
        self._services.warnings.log_held_drop()
        hooks.discard(self._hooks)

    def _after_fork(self) -> None:
        self._services.connection.after_fork()
        self._services.queue.reset()
        for _, slot in self._agents.values():
            slot.after_fork()

    def _at_exit(self, deadline: float) -> None:
        self._end_idle_streams()
        self._flush(deadline, patient=False)
        self._shut_down("the process ended before they could be sent")


def _check_agent_id(id: str) -> None:
    if not isinstance(id, str) or not 0 < len(id) <= _MAX_AGENT_ID_CHARS:
        raise ValueError(f"An agent's id must be text of 1 to {_MAX_AGENT_ID_CHARS} characters")


def _seconds_until(deadline: float) -> float:
    return min(max(0, deadline - time.monotonic()), threading.TIMEOUT_MAX)
