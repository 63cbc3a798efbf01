from fractions import Fraction

import pytest

from agent_ratchet import run_as_eval
from stand_in import in_turn


def test_feedback_keeps_its_id_across_retries_and_the_next_has_another(server, agent):
    server.fault = in_turn("POST feedback", "reset", (503,))
    trace_id = agent.wrap_safe(str)().trace_id
    assert server.clients[0].send_feedback(trace_id, "partial", corrections=["Be brief"])
    assert server.clients[0].send_feedback(trace_id, "partial", corrections=["Be brief"])
    first, *rest = server.bodies("POST feedback")
    assert [body["id"] == first["id"] for body in rest] == [True, True, False]
    assert first == {
        "id": first["id"],
        "traceId": trace_id,
        "outcome": "partial",
        "corrections": ["Be brief"],
    }


@pytest.mark.parametrize(
    ("reply", "attempts"), [((404,), 1), ((503,), 3), ((429, None, {"Retry-After": "60"}), 1)]
)
def test_feedback_is_given_up_with_a_warning(server, reply, attempts):
    server.fault = lambda request: reply
    assert not server.client().send_feedback("t", "failed", id="mine")
    assert [body["id"] for body in server.bodies("POST feedback")] == ["mine"] * attempts
    assert f"the feedback (POST /feedback: status {reply[0]})" in server.warnings[-1]


def test_a_score_is_sent_from_inside_its_run_and_keeps_its_id_across_retries(server, agent):
    server.fault = in_turn("POST scores", "reset")
    with agent.run() as run:
        assert server.clients[0].score("good", Fraction(1, 4), trace_id=run.id)
    first, second = server.bodies("POST scores")
    assert first == second == {"id": first["id"], "traceId": run.id, "name": "good", "value": 0.25}


def test_a_score_that_is_refused_or_given_in_an_eval_gives_false(server):
    server.fault = lambda request: (400,)
    ratchet = server.client()
    with run_as_eval({}):
        assert not ratchet.score("good", True, trace_id="t")
    assert not ratchet.score("stars", float("nan"), agent_id="a", session_id="s", id="mine")
    assert server.bodies("POST scores") == [{"id": "mine", "agentId": "a", "sessionId": "s", "name": "stars"}]
    assert "the score" in server.warnings[-1]
