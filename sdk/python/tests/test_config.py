import time
from itertools import pairwise
from types import SimpleNamespace

import pytest

from stand_in import in_turn, until


def probe(agent, session_id=None):
    with agent.run(session_id=session_id) as run:
        return run.version, run.config


def test_the_first_run_gets_the_servers_config_and_missing_keys_are_pointed_out(server):
    server.serve({"n": 1})
    assert probe(server.client().agent("team/a b", config={"n": 0, "retries": 1})) == (1, {"n": 1})
    assert server.requests[0].path == "/api/v1/agents/team%2Fa%20b/config"
    assert server.requests[0].headers["Authorization"] == "Bearer test-key"
    assert ["retries" in warning for warning in server.warnings] == [True]


def test_the_local_config_is_registered_unless_another_process_was_first(server):
    assert probe(server.client(poll_interval=60).agent("a", config={"n": 0})) == (1, {"n": 0})
    server.fault = in_turn("GET config", (404,))
    assert probe(server.client().agent("a", config={"n": 5})) == (1, {"n": 0})
    assert server.warnings == []


@pytest.mark.parametrize("fault", ["hang", "reset"])
def test_with_no_answer_runs_are_local_and_name_no_version(server, fault):
    server.fault = lambda request: request.route == "GET config" and fault
    assert probe(server.client(startup_wait=0.05).agent("a", config={"n": 0})) == (None, {"n": 0})
    assert "configVersion" not in server.delivered()[0]


def test_a_rollout_and_its_rollback_are_followed_and_each_is_reported_once(server):
    server.fault = in_turn("POST reports", (503,))
    agent = server.client().agent("a", config={"n": 1})
    server.reported(1)
    server.roll_out({"n": 2}, 0.5)
    server.reported(1, 2)
    assert {probe(agent)[0] for _ in range(60)} == {1, 2}
    assert len({probe(agent, "one session")[0] for _ in range(60)}) == 1
    server.roll_back()
    server.reported(1)
    assert {probe(agent)[0] for _ in range(60)} == {1}
    assert len(server.reports) == 3


@pytest.mark.parametrize("reply", [(503,), (404,), (401,), (200, {"stable": "nonsense"})])
def test_the_last_known_config_outlasts_a_bad_reply_with_one_warning(server, reply):
    server.serve({"n": 1})
    ratchet = server.client()
    agent = ratchet.agent("a", config={"n": 0})
    agent.ready()
    ratchet.flush()
    server.fault = lambda request: reply
    polls = server.count("GET config")
    until(lambda: server.count("GET config") > polls + 2)
    assert probe(agent) == (1, {"n": 1})
    assert len(server.warnings) == 1


def test_the_cache_carries_a_config_across_a_restart_and_confirms_nothing(server, tmp_path):
    server.serve({"n": 1})

    def start():
        with server.client(cache_dir=tmp_path) as ratchet:
            return probe(ratchet.agent("../a", config={"n": 0}))

    start()
    server.fault = lambda request: request.route == "GET config" and (503,)
    assert start() == (1, {"n": 1})
    assert len(server.reports) == 1
    next(tmp_path.iterdir()).write_text("{")
    assert start() == (None, {"n": 0})


def test_the_default_cache_is_private_is_for_one_key_and_goes_when_the_server_has_none(server, cache_home):
    server.serve({"n": 1})

    def start(reply, **options):
        server.fault = lambda request: request.route.endswith("config") and reply
        with server.client(**options) as ratchet:
            return probe(ratchet.agent("a", config={"n": 0}))

    start(None)
    assert [path.stat().st_mode & 0o777 for path in sorted(cache_home.rglob("*"))] == [0o700, 0o600]
    assert start((503,)) == start((404,)) == (1, {"n": 1})
    assert "no cached config" not in str(server.warnings)
    assert start((503,), key="another") == start((503,), cache_dir=False) == (None, {"n": 0})
    assert "no cached config" in str(server.warnings)
    assert start((404, {"error": {"code": "not_found"}})) == (None, {"n": 0})


def test_an_id_names_one_agent_and_mistakes_in_setting_it_up_raise_at_once(server):
    ratchet = server.client()
    assert ratchet.agent("a") is ratchet.agent("a")
    with pytest.raises(ValueError, match="1 to 200"):
        ratchet.agent("")
    with pytest.raises(TypeError, match="dict"):
        ratchet.agent("b", config=[])


@pytest.mark.parametrize("options", [{"url": "no scheme"}, {"key": "sec\nret"}])
def test_a_malformed_url_or_key_is_a_warning_that_keeps_the_key_secret(server, options):
    assert probe(server.client(**options).agent("a")) == (None, {})
    assert server.warnings[0].startswith("unreachable")
    assert "sec" not in server.warnings[0]


def waits(server):
    return [int(request.headers["Prefer"][5:]) for request in server.requests if request.headers["Prefer"]]


def test_one_poll_waits_until_the_config_changes_and_closing_ends_the_next(server):
    server.holds_polls = True
    server.serve({"n": 1})
    ratchet = server.client()
    agent = ratchet.agent("a")
    until(lambda: server.held)
    time.sleep(0.1)
    assert server.count("GET config") == 2
    server.roll_out({"n": 2}, 1)
    until(lambda: probe(agent) == (2, {"n": 2}) and len(waits(server)) == 2 and server.held)
    ratchet.close()
    until(lambda: not server.held)
    assert server.warnings == []


def test_a_server_that_ignores_the_wait_is_polled_no_more_often_than_the_interval(server):
    server.serve({"n": 1})
    server.client(poll_interval=0.05).agent("a")
    until(lambda: len(waits(server)) > 3)
    times = [request.at for request in server.requests if request.route == "GET config"]
    assert min(later - earlier for earlier, later in pairwise(times)) > 0.045


@pytest.mark.parametrize("cut", ["reset", (504,)])
def test_waits_that_a_proxy_cuts_get_shorter_then_stop_unsaid(server, cut):
    server.serve({"n": 1})
    server.fault = lambda request: request.headers["Prefer"] and cut
    agent = server.client().agent("a")
    until(lambda: waits(server)[-1:] == [1])
    server.roll_out({"n": 2}, 1)
    until(lambda: probe(agent) == (2, {"n": 2}))
    polls = server.count("GET config")
    until(lambda: server.count("GET config") > polls + 2)
    assert (len(waits(server)), server.warnings) == (5, [])


def test_a_wait_that_ran_its_course_is_followed_by_the_next_without_a_pause(server, monkeypatch):
    clock = SimpleNamespace(sleep=time.sleep, monotonic=lambda: time.monotonic() + 30 * len(waits(server)))
    monkeypatch.setattr("agent_ratchet._config_poller.time", clock)
    server.serve({"n": 1})
    server.fault = lambda request: len(waits(server)) > 30 and "hang"
    server.client(poll_interval=0.4).agent("a")
    until(lambda: len(waits(server)) == 31)


def test_an_outage_does_not_shorten_the_wait(server):
    server.serve({"n": 1})
    server.fault = in_turn("GET config", None, (503,), (503,))
    server.client().agent("a")
    until(lambda: len(waits(server)) > 1)
    assert waits(server)[1] > 20
    assert [warning.split(":")[0] for warning in server.warnings] == ["unreachable"]


TRIGGER = {"id": "t1", "at": "", "version": 1, "config": {"n": 1}, "failures": 6, "hexagram": {}}


def test_a_strategy_is_asked_once_and_its_patch_is_retried(server):
    asked = []

    async def propose(trigger):
        asked.append(trigger.failures)
        return {"title": "More", "rationale": "Failures", "set": {"n": trigger.config["n"] + 1}}

    server.trigger, server.fault = TRIGGER, in_turn("POST patches", (503,))
    server.client().agent("a", strategy=SimpleNamespace(name="more", propose=propose))
    until(lambda: server.count("GET trigger") > 3)
    assert asked == [6]
    facts = {"agentId": "a", "baseVersion": 1, "strategy": "more"}
    assert server.patches == [{"title": "More", "rationale": "Failures", "set": {"n": 2}, **facts}]


def test_a_strategy_that_raises_is_warned_of_once(server):
    server.trigger = TRIGGER
    server.client().agent("a", strategy=SimpleNamespace(name="bad", propose=lambda trigger: 1 / 0))
    until(lambda: server.count("GET trigger") > 2)
    assert ["ZeroDivisionError" in warning for warning in server.warnings] == [True]
