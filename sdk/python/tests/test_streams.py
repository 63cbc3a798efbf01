import asyncio
import contextvars
import inspect
import threading

import pytest

from agent_ratchet import _open_streams, current_run, step
from stand_in import until


def chunks():
    with step("llm", "draft"):
        yield "Hel"
        with step("tool", "search"):
            yield b"lo"
    raise TimeoutError("too slow")


async def async_chunks():
    for chunk in chunks():
        await asyncio.sleep(0)
        yield chunk


def read_in_fresh_contexts(stream):
    while contextvars.copy_context().run(next, stream, None):
        pass


def read_in_fresh_tasks(stream):
    async def read():
        while await asyncio.ensure_future(anext(stream, None)):
            pass

    asyncio.run(read())


@pytest.mark.parametrize(
    ("fn", "read"),
    [
        (chunks, read_in_fresh_contexts),
        (lambda: chunks(), read_in_fresh_contexts),
        (async_chunks, read_in_fresh_tasks),
        (lambda: async_chunks(), read_in_fresh_tasks),
    ],
)
def test_a_stream_has_its_steps_its_text_and_its_error(server, agent, fn, read):
    wrapped = agent.wrap(fn)
    for is_kind in (inspect.isgeneratorfunction, inspect.isasyncgenfunction):
        assert is_kind(wrapped) == is_kind(fn)
    stream = wrapped()
    assert server.delivered() == []
    with pytest.raises(TimeoutError):
        read(stream)
    [trace] = server.delivered()
    assert (trace["success"], trace["error"], trace["output"]) == (False, "TimeoutError: too slow", "Hello")
    assert [step.get("parentId") for step in trace["steps"]] == [None, "1"]
    assert trace["context"]["ratchet"]["firstChunkMs"] <= trace["durationMs"]


def test_send_throw_and_return_pass_through_and_the_run_stays_inside(agent):
    @agent.wrap
    def talk():
        try:
            yield (yield "ready")
        except KeyError:
            return "done"

    stream = talk()
    assert [next(stream), stream.send("echo")] == ["ready", "echo"]
    with pytest.raises(LookupError):
        current_run()
    with pytest.raises(StopIteration, match="done"):
        stream.throw(KeyError())


def test_a_closed_stream_is_no_failure(server, agent):
    async def close_early():
        stream = agent.wrap(async_chunks)()
        await anext(stream)
        await stream.aclose()

    stream = agent.wrap(chunks)()
    next(stream)
    stream.close()
    asyncio.run(close_early())
    endings = [(trace["success"], trace["context"]["ratchet"]["stream"]) for trace in server.delivered()]
    assert endings == [(True, "cancelled")] * 2


def test_an_unread_stream_ends_its_run_and_can_still_be_read(server, agent, monkeypatch):
    monkeypatch.setattr(_open_streams, "IDLE_SECONDS", 0)
    stream = agent.wrap(lambda: (current_run().version for _ in "ab"))()
    until(lambda: server.traces)
    assert list(stream) == [1, 1]
    assert [trace["context"] for trace in server.delivered()] == [{"ratchet": {"stream": "abandoned"}}]


def test_a_stream_that_hangs_is_told_and_an_unread_one_is_not(server):
    server.serve({"n": 1})
    server.roll_out({"n": 2}, 1)
    ratchet, go_on = server.client(), threading.Event()
    answer = ratchet.agent("a").wrap(lambda task: (go_on.wait(8) for _ in "a"), task=str)
    answer("unread")
    reader = threading.Thread(target=list, args=[answer("hangs")])
    reader.start()
    until(lambda: server.starts)
    go_on.set()
    reader.join()
    ratchet.close()
    assert [run["task"] for run in server.starts] == ["hangs"]
    assert [trace["task"] for trace in server.traces] == ["hangs", "unread"]


def test_a_block_in_a_generator_keeps_its_steps_across_fresh_contexts(server, agent):
    def stream():
        with agent.run():
            yield "a"
            with step("llm", "later"):
                yield "b"

    read_in_fresh_contexts(stream())
    assert [step["name"] for step in server.delivered()[0]["steps"]] == ["later"]
