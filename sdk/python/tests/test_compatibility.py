from unittest.mock import ANY

QUIET = {"improvement_triggered": False, "improvement_applied": 0, "rollback_executed": None}


def test_the_result_has_the_keys_of_self_improving_loop(server):
    loop = server.client()
    done = loop.execute_with_improvement(agent_id="a", task="add", execute_fn=lambda: 2, context={"x": 1})
    assert done == {"success": True, "result": 2, "error": None, "duration_sec": ANY, **QUIET}
    failed = loop.track("a", "divide", lambda: 1 / 0)
    assert failed == {
        "success": False,
        "result": None,
        "error": "division by zero",
        "duration_sec": ANY,
        **QUIET,
    }
    first, second = server.delivered()
    assert (first["task"], first["context"], first["output"]) == ("add", {"x": 1}, 2)
    assert second["error"] == "ZeroDivisionError: division by zero"


def test_a_rollout_and_a_rollback_are_each_told_once_and_a_keep_is_neither(server):
    loop = server.client()
    loop.agent("a", config={"n": 1})

    def news_after(*report):
        server.reported(*report)
        result = loop.track("a", "task", str)
        return {key: result[key] for key in QUIET}

    assert news_after(1) == QUIET
    server.roll_out({"n": 2}, 0.5)
    assert news_after(1, 2) == {**QUIET, "improvement_triggered": True, "improvement_applied": 1}
    server.serve({"n": 2}, version=2)
    assert news_after(2) == QUIET
    restored = {"version": 1, "config": {"n": 1}}
    server.deployment = {"stable": restored, "candidate": None, "rollbackReason": "Success fell."}
    assert news_after(1)["rollback_executed"] == {
        "agent_id": "a",
        "from_version": 2,
        "to_version": 1,
        "reason": "Success fell.",
    }
    assert news_after(1) == QUIET
