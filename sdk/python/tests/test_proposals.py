import asyncio

import pytest

from agent_ratchet import run_as_eval
from stand_in import until

PROPOSAL = {
    "title": "Ask first",
    "rationale": "It guessed an order number.",
    "rootCause": "Nothing says to ask.",
    "changeKind": "missing_guidance",
    "risk": "low",
    "occurrences": 2,
    "set": {"prompt": "Ask."},
}
CONFIRMED = {"patchId": "p1", "userConfirmedInThisMessage": True}


@pytest.fixture
def patch(server):
    status = {
        "id": "p1",
        "agentId": "a",
        "title": "Ask first",
        "status": "proposed",
        "url": "the-page",
        "version": 2,
        "share": 1,
        "pullRequestUrl": "the-pull",
        "closedReason": None,
        "cautions": [],
    }
    server.serve({"prompt": "Guess.", "skills": {"a/b": ["Search."]}, "retries": 1})
    server.fault = lambda request: request.route in ("POST patches", "GET status") and (200, status)
    return status


def test_a_proposal_carries_only_declared_fields_and_outlives_a_faulty_hook(server, patch):
    write, _ = server.client().proposal_tools("a", on_proposed=lambda patch: {}[patch.id])
    result = write.call({**PROPOSAL, "agentId": "other", "strategy": "mine"})
    assert not result.is_error
    assert "the-page" in result.text
    assert server.bodies("POST patches") == [{**PROPOSAL, "agentId": "a", "byAgent": True}]
    assert server.warnings == ["hook: on_proposed failed: KeyError: 'p1'"]


def test_a_refusal_says_what_to_correct(server, patch):
    refusal = (400, {"error": {"message": "edits.0.path: /text is not in the config"}})
    server.fault = lambda request: request.route == "POST patches" and refusal
    write, _ = server.client().proposal_tools("a")
    assert write.call({**PROPOSAL, "rootCause": None}).text.startswith("Missing: rootCause.")
    result = write.call(PROPOSAL)
    assert result.is_error
    assert result.text.endswith("text at: /prompt, /skills/a~1b/0")


def test_an_approved_config_is_loaded_without_waiting_for_a_poll(server, patch):
    client, applied = server.client(poll_interval=60), []
    agent = client.agent("a")
    agent.ready()
    server.roll_out({"prompt": "Ask."}, 1)
    patch["status"] = "verifying"
    _, apply = client.proposal_tools("a", on_applied=applied.append)
    assert "on trial for 100%" in asyncio.run(apply.call_async(CONFIRMED)).text
    with agent.run() as run:
        assert run.config == {"prompt": "Ask."}
    assert [patch.version for patch in applied] == [2]


def test_a_poll_that_waits_for_a_change_does_not_hold_up_an_approved_config(server, patch):
    answer = server.fault
    server.fault = lambda request: "hang" if request.headers["Prefer"] else answer(request)
    client = server.client()
    agent = client.agent("a")
    until(lambda: server.count("GET config") == 2)
    server.roll_out({"prompt": "Ask."}, 1)
    patch["status"] = "verifying"
    asyncio.run(client.proposal_tools("a")[1].call_async(CONFIRMED))
    with agent.run() as run:
        assert (run.config, server.count("GET config")) == ({"prompt": "Ask."}, 3)


@pytest.mark.parametrize(
    ("change", "confirmed", "veto", "text"),
    [
        ({"status": "proposed"}, True, None, "link for approval: the-page"),
        ({"status": "rolled_back"}, True, None, "its status is rolled_back"),
        ({"revertedAt": "2026-03-02T12:00:00.000Z"}, True, None, "reverted at 2026-03-02"),
        ({"status": "delivering"}, True, None, "not open yet"),
        ({"agentId": "other"}, True, None, "has no patch"),
        ({}, "true", None, "Ask the user first"),
        ({}, 1, None, "Ask the user first"),
        ({}, True, lambda patch: False, "vetoed"),
        ({}, True, lambda patch: asyncio.sleep(0, "a freeze"), "a freeze"),
        ({}, True, lambda patch: 1 / 0, "its check failed"),
    ],
)
def test_nothing_is_applied(server, patch, change, confirmed, veto, text):
    patch.update({"status": "kept", **change})
    applied = []
    _, apply = server.client().proposal_tools("a", on_before_apply=veto, on_applied=applied.append)
    assert text in apply.call({**CONFIRMED, "userConfirmedInThisMessage": confirmed}).text
    assert applied == []
    assert {request.route for request in server.requests} <= {"GET status"}


def test_an_eval_proposes_nothing(server, patch):
    write, _ = server.client().proposal_tools("a")
    with run_as_eval({}):
        assert "during an eval" in write.call(PROPOSAL).text
    assert server.requests == []
