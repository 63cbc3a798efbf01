import time

from ._adapter_source import AdapterSource
from ._background import spawn
from ._config_poller import ConfigPoller
from ._config_source import ConfigSource, Lease, Report
from ._connection import encode, path_of
from ._deployment import Deployment
from ._eval_mode import scoped_eval_json
from ._memory_source import MemorySource
from ._news import News
from ._open_streams import OpenStreams
from ._reporter import Reporter
from ._run_starts import RunStarts
from ._setup import AgentSetup, Services
from ._strategy_poller import poll_triggers
from ._waiting import Waiting


class Follower:
    """Follows one agent's config in one process. It owns threads and locks, so a fork needs a new one."""

    def __init__(self, setup: AgentSetup, services: Services, inherited: Deployment | None) -> None:
        self.agent_id = setup.id
        self.queue = services.queue
        self.left_in_parent = False
        self.news = News(setup.id)
        connection, warnings = services.connection, services.warnings
        self.reporter = Reporter("POST", path_of("agents", setup.id, "reports"), connection, warnings)
        self.tool_reporter = Reporter("PUT", path_of("agents", setup.id, "tools"), connection, warnings)
        self.source: ConfigSource = (
            MemorySource(setup.local_json, self._report)
            if setup.adapter is None or services.eval_json
            else AdapterSource(
                setup.id, setup.adapter, setup.local_json, setup.switch_wait, warnings, self._report
            )
        )
        self.poller = ConfigPoller(setup, services, self.source, inherited, self.news.note_change)
        self.starts = RunStarts(setup.id, services, self._has_candidate)
        self.streams = OpenStreams()
        self._startup_wait = services.startup_wait
        self._startup_deadline: float | None = None
        self._started = False
        self._has_adapter = setup.adapter is not None
        self._eval_json = services.eval_json
        if self._eval_json:
            return
        if setup.tools_body:
            self.tool_reporter.send(setup.tools_body)
        services.queue.start()
        spawn(self.poller.keep_polling)
        if (strategy := setup.strategy) is not None:
            spawn(lambda: poll_triggers(setup.id, strategy, services, self.news.note_trigger))

    def eval_lease(self) -> Lease | None:
        """The config of the eval under way, if one is."""
        eval_json = scoped_eval_json.get() or self._eval_json
        if eval_json is None:
            return None
        # Installing would put an unapproved config before live runs. Not installing would test the wrong one.
        if self._has_adapter:
            raise RuntimeError(
                f"Agent {self.agent_id} has an adapter, whose files an eval must not change. "
                "For evals, leave the adapter out and write run.config to files of the run's own."
            )
        return Lease(None, eval_json)

    def acquire(self, session_id: str | None, nested: bool) -> Lease | Waiting[Lease]:
        if self._started:
            return self.source.acquire(session_id, nested)
        return self._acquire_first(session_id, nested)

    def load(self, deadline: float) -> Waiting[None]:
        if self._eval_json:
            return
        yield self.poller.first_attempt, max(0, deadline - time.monotonic())
        self.poller.fall_back()
        yield from self.source.settle(max(0, deadline - time.monotonic()))
        self._started = True

    def _acquire_first(self, session_id: str | None, nested: bool) -> Waiting[Lease]:
        self._startup_deadline = self._startup_deadline or time.monotonic() + self._startup_wait
        yield from self.load(self._startup_deadline)
        acquired = self.source.acquire(session_id, nested)
        return acquired if isinstance(acquired, Lease) else (yield from acquired)

    def _has_candidate(self) -> bool:
        deployment = self.poller.last_known
        return deployment is not None and deployment.candidate is not None

    def _report(self, report: Report) -> None:
        # A cached deployment may be long out of date, and must confirm nothing.
        if self.poller.live:
            body = {"version": report.version, "candidateVersion": report.candidate_version}
            error = {"error": report.error} if report.error else {}
            self.reporter.send(encode({**body, **error}))
