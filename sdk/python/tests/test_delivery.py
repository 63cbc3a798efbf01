from concurrent.futures import ThreadPoolExecutor

import pytest

from agent_ratchet import Stats
from stand_in import in_turn, until


def record(ratchet, inputs):
    run = ratchet.agent("a").wrap(lambda value: None)
    for value in inputs:
        run(value)
    return ratchet


def inputs_of(traces):
    return [trace["input"] for trace in traces]


def test_traces_from_many_threads_leave_by_themselves_in_batches_once_each(server):
    ratchet = server.client()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda first: record(ratchet, range(first, 3000, 4)), range(4)))
    until(lambda: ratchet.stats == Stats(sent=3000, dropped=0, buffered=0))
    assert sorted(inputs_of(server.traces)) == list(range(3000))
    assert 3 <= server.count("POST traces") < 100


@pytest.mark.parametrize("fault", ["reset", (503,), (408,)])
def test_a_passing_fault_is_retried_and_redaction_is_not(server, fault):
    server.fault = in_turn("POST traces", fault)
    record(server.client(redact=lambda trace: {**trace, "input": trace["input"] + 10}), range(3))
    assert inputs_of(server.delivered()) == [10, 11, 12]


def test_retry_after_is_honoured_even_by_a_flush(server):
    server.fault = in_turn("POST traces", (429, None, {"Retry-After": "0.4"}))
    record(server.client(), [1])
    until(lambda: server.count("POST traces"))
    server.delivered()
    first, second = (request.at for request in server.requests if request.route == "POST traces")
    assert second - first >= 0.4


def test_a_batch_that_is_too_large_is_split(server):
    server.fault = lambda request: (
        request.route == "POST traces" and len(request.body["traces"]) > 2 and (413,)
    )
    record(server.client(), range(9))
    assert inputs_of(server.delivered()) == list(range(9))


def test_a_trace_that_is_too_large_goes_without_its_content_or_is_dropped(server):
    server.fault = lambda request: request.size > 5000 and (413,)
    ratchet = server.client()
    for steps in (1, 100, 1):
        with ratchet.agent("a").run(input="x" * 5000) as run:
            run.fail("too many turns")
            for _ in range(steps):
                with run.step("llm", "turn", input="x" * 5000) as call:
                    call.input_tokens = 9
    first, _ = server.delivered()
    assert (first["error"], first["context"]) == ("too many turns", {"ratchet": {"contentDropped": True}})
    assert first["steps"][0]["usage"] == {"inputTokens": 9}
    assert ratchet.stats.dropped == 1


def test_a_request_stays_under_four_mebibytes(server):
    record(server.client(), ["😀" * 250_000] * 6)
    assert len(server.delivered()) == 6
    assert max(request.size for request in server.requests) <= 4 * 2**20


@pytest.mark.parametrize(
    ("reply", "reason"),
    [
        ((400, {"error": {"message": "bad"}}), "refused them (status 400: bad)"),
        ((200,), "does not answer as Ratchet does"),
        ((200, {"accepted": 0, "rejected": [{"message": "bad"}]}), "rejected them (bad)"),
    ],
)
def test_a_refusal_is_a_drop_with_a_warning(server, reply, reason):
    server.fault = in_turn("POST traces", reply)
    ratchet = record(server.client(), [1])
    ratchet.flush()
    assert ratchet.stats == Stats(sent=0, dropped=1, buffered=0)
    assert reason in server.warnings[0]


@pytest.mark.parametrize("limit", [{"max_buffered_traces": 3}, {"max_buffered_bytes": 4000}])
def test_a_full_buffer_drops_the_oldest(server, limit):
    server.fault = lambda request: request.route == "POST traces" and (503,)
    ratchet = record(server.client(**limit), (letter * 1000 for letter in "abcdefgh"))
    assert ratchet.stats == Stats(sent=0, dropped=5, buffered=3)
    server.fault = lambda request: None
    assert [text[0] for text in inputs_of(server.delivered())] == ["f", "g", "h"]


def test_a_closed_client_still_runs_and_logs_its_drops_sparingly(server, caplog):
    ratchet = server.client(on_error=None)
    ratchet.close()
    record(ratchet, range(3)).close()
    assert caplog.messages == [f"ratchet: Dropped 1 trace, {n} in all: the client is closed." for n in (1, 3)]


def test_redaction_cannot_change_the_facts(server):
    record(server.client(redact=lambda trace: {"success": False, "configVersion": 9}), ["secret"])
    (trace,) = server.delivered()
    assert (set(trace), trace["success"]) == ({"id", "agentId", "success", "startedAt", "durationMs"}, True)


@pytest.mark.parametrize(
    "redact", [lambda trace: 1 / 0, lambda trace: None, lambda trace: {"input": object()}]
)
def test_a_faulty_redaction_withholds_the_content(server, redact):
    record(server.client(redact=redact), ["secret"])
    (trace,) = server.delivered()
    assert (trace.get("input"), trace["context"]) == (None, {"ratchet": {"contentWithheld": True}})
