import asyncio
import inspect
import random
import uuid
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace
from unittest.mock import ANY

import pytest

from agent_ratchet import current_run, step


def fail(*_):
    raise ValueError("broken")


def test_results_and_exceptions_pass_through_and_are_recorded(server, agent):
    result = {"text": "hello"}

    @agent.wrap(
        task="greet", session_id=lambda name: f"s-{name}", user_id=str.upper, context={"plan": "free"}
    )
    def greet(name):
        return result

    assert greet("a") is result
    assert list(inspect.signature(greet).parameters) == ["name"]
    with pytest.raises(ValueError, match="broken"):
        agent.wrap(fail)(1, 2)

    first, second = server.delivered()
    assert first == {
        "id": ANY,
        "agentId": "support",
        "success": True,
        "startedAt": ANY,
        "durationMs": ANY,
        "configVersion": 1,
        "task": "greet",
        "sessionId": "s-a",
        "userId": "A",
        "context": {"plan": "free"},
        "input": "a",
        "output": result,
    }
    assert uuid.UUID(first["id"]).version == 7
    assert (second["success"], second["input"], second["error"]) == (False, [1, 2], "ValueError: broken")


def test_outcomes_and_marked_failures(server, agent):
    options = {"is_failure": lambda result: result == "" and "empty answer"}
    assert agent.wrap(str, **options)() == ""
    marked = agent.wrap_safe(**options)(str)()
    assert (marked.success, marked.result, str(marked.error)) == (False, "", "empty answer")
    assert agent.wrap_safe(str, **options)("ok").success
    assert isinstance(agent.wrap_safe(fail)().error, ValueError)
    traces = server.delivered()
    assert [trace.get("error") for trace in traces] == [*["empty answer"] * 2, None, "ValueError: broken"]
    assert (traces[1]["id"], marked.config_version) == (marked.trace_id, 1)


def test_a_method_records_its_arguments_without_self(server, agent):
    class Desk:
        @agent.wrap
        def answer(self, question, tone):
            return current_run().version

    assert Desk().answer("why?", tone="calm") == 1
    assert server.delivered()[0]["input"] == {"args": ["why?"], "kwargs": {"tone": "calm"}}


def test_later_mutation_reaches_neither_other_runs_nor_the_trace(server, agent):
    for _ in range(2):
        messages = ["hi"]
        with agent.run(input=messages) as run:
            messages.append("reply")
            run.config["tools"].append("shell")
            run.output = run.config["tools"]
        run.output.clear()
    assert [(t["input"], t["output"]) for t in server.delivered()] == [(["hi"], ["search", "shell"])] * 2


def test_concurrent_and_nested_steps_get_the_right_parents(server, agent):
    async def branch(name):
        async with step("tool", name):
            await asyncio.sleep(0)
            with step("llm", f"{name}-child", input=name) as call:
                call.output, call.model = "ok", "small"
                call.input_tokens, call.output_tokens = 3, float("nan")

    @agent.wrap_safe
    async def work(id):
        await asyncio.gather(branch(id + "a"), branch(id + "b"))

    async def both():
        return await asyncio.gather(work("1"), work("2"))

    assert [outcome.success for outcome in asyncio.run(both())] == [True, True]
    assert len(server.delivered()) == 2
    for trace in server.traces:
        a, b = trace["input"] + "a", trace["input"] + "b"
        names = {entry["id"]: entry["name"] for entry in trace["steps"]}
        parents = {entry["name"]: names.get(entry.get("parentId")) for entry in trace["steps"]}
        assert parents == {a: None, b: None, f"{a}-child": a, f"{b}-child": b}
        child = trace["steps"][2]
        assert (child["model"], child["output"], child["usage"]) == ("small", "ok", {"inputTokens": 3})


def test_a_providers_usage_is_sent_with_its_counts_only(server, agent):
    details = SimpleNamespace(cached_tokens=80, audio_tokens=None)

    @agent.wrap
    def work():
        with step("llm", "object") as call:
            call.usage = SimpleNamespace(prompt_tokens=100, prompt_tokens_details=details, tier="flex")
        with step("llm", "both") as call:
            call.usage, call.reasoning_tokens = {"input_tokens": 5, "output_tokens": -1}, 2
        with step("llm", "neither") as call:
            call.usage = 7

    work()
    assert [entry.get("usage") for entry in server.delivered()[0]["steps"]] == [
        {"prompt_tokens": 100, "prompt_tokens_details": {"cached_tokens": 80}},
        {"input_tokens": 5, "reasoningTokens": 2},
        None,
    ]


def test_steps_from_threads_are_capped_and_a_caught_failure_is_the_steps_alone(server, agent):
    def call(index):
        with run.step("unknown", None):
            pass

    with agent.run() as run, ThreadPoolExecutor(4) as pool:
        with pytest.raises(ValueError), step("tool", "first"):
            fail()
        list(pool.map(call, range(2002)))
    (trace,) = server.delivered()
    assert (trace["success"], trace["steps"][0]["error"]) == (True, "ValueError: broken")
    assert len({entry["id"] for entry in trace["steps"]}) == 2000
    assert (trace["steps"][1]["kind"], trace["steps"][1]["name"]) == ("other", "step")
    assert trace["context"] == {"ratchet": {"droppedSteps": 3}}


def test_outside_a_run_there_is_none_and_a_step_records_nothing(server, agent):
    with agent.run():
        pass
    with step("tool", "alone"), pytest.raises(LookupError):
        current_run()
    assert "steps" not in server.delivered()[0]


def test_a_cancelled_run_fails_and_an_interrupted_one_is_not_recorded(server, agent):
    agent.ready()
    with pytest.raises(asyncio.TimeoutError):
        asyncio.run(asyncio.wait_for(agent.wrap_safe(asyncio.sleep)(60), 0.05))
    with pytest.raises(KeyboardInterrupt), agent.run():
        raise KeyboardInterrupt
    assert [trace["error"] for trace in server.delivered()] == ["CancelledError"]


def test_a_stream_closed_inside_another_run_disturbs_neither(server, agent):
    def stream():
        with agent.run(), step("llm", "stream"):
            yield from "ab"

    chunks = stream()
    next(chunks)
    with agent.run() as other:
        chunks.close()
        assert current_run() is other
    assert [trace["success"] for trace in server.delivered()] == [True, True]


def test_a_faulty_hook_is_warned_of_and_ignored(server, agent):
    async def later(*_):
        return True

    assert agent.wrap(str, task=fail, is_failure=later)("ok") == "ok"
    assert server.delivered()[0]["success"]
    assert [warning.split()[:2] for warning in server.warnings] == [
        ["hook:", "task"],
        ["hook:", "is_failure"],
    ]


def test_a_seeded_program_keeps_its_draws_and_gets_distinct_ids(agent):
    ids = set()
    for _ in range(20):
        random.seed(1)
        ids.add(agent.wrap_safe(str)().trace_id)
        assert random.random() == random.Random(1).random()
    assert len(ids) == 20


def test_an_outcome_is_set_on_a_run_that_is_still_buffered(server, agent):
    trace_id = agent.wrap_safe(str)().trace_id
    assert server.clients[0].set_outcome(trace_id, success=False, source="judge")
    assert server.outcomes == [{"success": False, "source": "judge"}]


def test_an_outcome_that_is_not_stored_gives_false_and_a_warning(server):
    ratchet = server.client()
    assert not ratchet.set_outcome("a/b", success=True)
    assert not ratchet.set_outcome("a", success=object())
    ratchet.close()
    assert not ratchet.set_outcome("a", success=True)
    assert (
        server.warnings[0] == "refused: Could not store the outcome (PUT /traces/a%2Fb/outcome: status 404)."
    )
    assert (len(server.warnings), server.count("PUT outcome")) == (3, 1)
