import asyncio
import contextlib
import threading
import time

import pytest

from agent_ratchet import _run_starts, run_as_eval
from stand_in import StandIn, in_turn, until

ROUTE = "POST run-starts"


def in_rollout(server, adapter=None, **options):
    server.serve({"n": 1})
    server.roll_out({"n": 2}, 0.5)
    agent = server.client(**options).agent("a", adapter=adapter)
    agent.ready()
    return agent


@pytest.fixture
def agent(server):
    return in_rollout(server)


@pytest.fixture
def hold():
    """Keeps a run open until the test ends."""
    with contextlib.ExitStack() as stack:
        yield stack.enter_context


def told(server, *tasks):
    until(lambda: len(server.starts) >= len(tasks))
    assert [start.get("task") for start in server.starts] == list(tasks)


def let_ticks_pass():
    """Another client's notices, one after the other, show that ticks have passed."""
    other = StandIn()
    agent = in_rollout(other)
    with agent.run(task="1"):
        told(other, "1")
    with agent.run(task="2"):
        told(other, "1", "2")
    other.stop()


def test_blocked_runs_of_both_arms_are_told_once_as_their_traces_will_name_them(server, agent):
    with contextlib.ExitStack() as stack:
        for index in range(20):
            stack.enter_context(agent.run(task="t", session_id=f"s{index}"))
        until(lambda: len(server.starts) >= 20)
        let_ticks_pass()
    names = ("id", "configVersion", "startedAt", "sessionId", "task")
    assert all(start.pop("ageMs") >= 100 for start in server.starts)
    assert server.starts == [{name: trace[name] for name in names} for trace in reversed(server.delivered())]
    assert {start["configVersion"] for start in server.starts} == {1, 2}
    assert "/api/v1/agents/a/run-starts" in [request.path for request in server.requests]


def test_runs_that_ended_eval_runs_and_runs_from_before_the_rollout_are_not_told(server, agent, hold):
    server.roll_back()
    server.reported(1)
    hold(agent.run(task="before"))
    server.roll_out({"n": 2}, 0.5)
    server.reported(1, 2)
    agent.wrap(lambda: None, task="quick")()
    with run_as_eval({"n": 3}):
        hold(agent.run(task="eval"))
    hold(agent.run(task="open"))
    told(server, "open")


def test_a_tick_does_not_tell_a_run_that_has_only_just_started(server, agent, hold):
    until(lambda: hold(agent.run()) and server.starts)
    assert min(start["ageMs"] for start in server.starts) >= 100


@pytest.mark.parametrize("writable", [True, False])
def test_an_adapters_runs_are_told_unless_they_have_no_version(server, writable):
    class Disk:
        def __init__(self):
            self.config = {"n": 9}

        def get(self):
            return self.config

        def apply(self, config):
            self.config = config if writable else self.config

        restore = apply

    with in_rollout(server, Disk()).run(task="open"):
        let_ticks_pass()
        told(server, *["open"] * writable)


def test_a_task_is_cut_between_characters_and_a_huge_session_id_is_left_out(server, agent, hold):
    hold(agent.run(task="huge", session_id="s" * 1001))
    hold(agent.run(task="x" * 300))
    hold(agent.run(task="x" + "😀" * 300))
    told(server, "x" * 200, "x" + "😀" * 99)


def test_redact_decides_the_task_and_session_and_changes_the_trace_once(server, hold):
    def redact(trace):
        trace["input"]["card"] += "*"
        task = None if trace["context"]["secret"] else trace["task"]
        return {**trace, "task": task, "sessionId": "#" + trace["sessionId"]}

    agent = in_rollout(server, redact=redact)
    hold(agent.run(task="raises", session_id="bob"))
    with agent.run(task="private", session_id="ann", context={"secret": True}, input={"card": "4111"}):
        told(server, None, None)
    assert [start.get("sessionId") for start in server.starts] == [None, "#ann"]
    assert [(trace["sessionId"], trace["input"]) for trace in server.delivered()] == [
        ("#ann", {"card": "4111*"})
    ]


def test_one_request_is_in_flight_and_is_retried_for_the_runs_still_open(server, agent, hold, monkeypatch):
    answer = threading.Event()
    server.fault = lambda request: (
        request.route == ROUTE and server.count(ROUTE) == 1 and answer.wait() and (503,)
    )
    hold(agent.run(task="hangs"))
    with agent.run(task="ends"):
        until(lambda: server.count(ROUTE))
        let_ticks_pass()
    assert server.count(ROUTE) == 1
    monkeypatch.setattr(time, "time", lambda: 0)
    answer.set()
    told(server, "hangs")
    assert server.starts[0]["ageMs"] > server.bodies(ROUTE)[0]["runs"][0]["ageMs"] + 100


def test_a_run_is_not_told_once_the_rollout_has_ended(server, agent, hold):
    answer = threading.Event()
    server.fault = lambda request: request.route == ROUTE and not answer.wait()
    hold(agent.run(task="first"))
    until(lambda: server.count(ROUTE))
    hold(agent.run(task="second"))
    server.roll_back()
    server.reported(1)
    answer.set()
    let_ticks_pass()
    told(server, "first")


def test_a_refusal_is_warned_of_and_not_retried(server, agent, hold):
    server.fault = in_turn(ROUTE, (400,))
    hold(agent.run(task="refused"))
    until(lambda: server.warnings)
    hold(agent.run(task="next"))
    told(server, "next")
    assert server.warnings == ["refused: POST /agents/a/run-starts was refused (status 400)."]


def test_a_server_without_the_route_is_left_alone_for_a_while_silently(server, agent, hold, monkeypatch):
    server.fault = in_turn(ROUTE, (404,))
    hold(agent.run(task="first"))
    until(lambda: server.count(ROUTE))
    hold(agent.run(task="second"))
    let_ticks_pass()
    assert (server.count(ROUTE), server.warnings) == (1, [])
    monotonic = time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: monotonic() + 600)
    hold(agent.run(task="later"))
    told(server, "later")


def test_hung_runs_go_in_batches_only_so_many_wait_and_those_told_make_room(server, agent, hold, monkeypatch):
    monkeypatch.setattr(_run_starts, "_MAX_WAITING_RUNS", 1200)
    answer = threading.Event()
    server.fault = lambda request: request.route == ROUTE and not answer.wait()
    hold(agent.run())
    until(lambda: server.count(ROUTE))
    for _ in range(1300):
        hold(agent.run())
    let_ticks_pass()
    answer.set()
    until(lambda: len(server.starts) >= 1200)
    hold(agent.run(task="last"))
    told(server, *[None] * 1200, "last")
    assert max(len(body["runs"]) for body in server.bodies(ROUTE)) == 1000


def test_a_told_run_that_is_cancelled_sends_its_trace(server, agent):
    async def cancel_once_told():
        task = asyncio.create_task(agent.wrap(asyncio.sleep, task="t")(60))
        await asyncio.to_thread(told, server, "t")
        task.cancel()
        await asyncio.wait([task])

    asyncio.run(cancel_once_told())
    assert [(trace["id"], trace["error"]) for trace in server.delivered()] == [
        (server.starts[0]["id"], "CancelledError")
    ]


@pytest.mark.parametrize("interrupt", [KeyboardInterrupt, SystemExit])
def test_an_interrupted_run_sends_its_trace_only_if_it_was_told(server, agent, interrupt):
    with pytest.raises(interrupt), agent.run(task="told"):
        told(server, "told")
        with agent.run(task="quick"):
            raise interrupt
    assert [(trace["task"], trace["error"]) for trace in server.delivered()] == [("told", interrupt.__name__)]


def test_after_close_no_run_is_told_and_only_a_told_run_sends_its_trace_in_one_attempt(server, agent):
    ratchet = server.clients[0]
    with agent.run(task="lost"):
        with agent.run(task="sent"):
            told(server, "lost", "sent")
            ratchet.close()
            with agent.run(task="late"):
                let_ticks_pass()
        until(lambda: ratchet.stats.sent == 1)
        server.fault = in_turn("POST traces", (503,))
    until(lambda: ratchet.stats.dropped == 2)
    assert [trace["task"] for trace in server.traces] == ["sent"]
    told(server, "lost", "sent")


def test_close_ends_the_thread(server, agent):
    before = set(threading.enumerate())
    with agent.run(task="t"):
        told(server, "t")
    let_ticks_pass()
    server.clients[0].close()
    until(lambda: not [thread for thread in set(threading.enumerate()) - before if thread.name == "ratchet"])


def test_close_waits_for_the_trace_of_a_told_run_that_ends_while_it_flushes(server, agent):
    with contextlib.ExitStack() as stack:
        stack.enter_context(agent.run(task="told"))
        told(server, "told")
        agent.wrap(lambda: None, task="quick")()

        def end_the_run_and_delay_its_trace(request):
            if request.route == "POST traces":
                stack.close()
            return request.route == "POST traces" and server.count("POST traces") == 2 and (503,)

        server.fault = end_the_run_and_delay_its_trace
        server.clients[0].close()
    assert [trace["task"] for trace in server.traces] == ["quick", "told"]
