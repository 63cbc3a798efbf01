import asyncio
from unittest.mock import Mock

import pytest

from agent_ratchet import current_run, run_as_eval


@pytest.fixture
def config_file(tmp_path, monkeypatch):
    file = tmp_path / "config.json"
    monkeypatch.setenv("RATCHET_CONFIG_FILE", str(file))
    return file


def describe_run(*_):
    return current_run().config, current_run().version


def test_with_a_config_file_agents_run_on_it_and_the_server_hears_nothing(server, config_file):
    server.serve({"tone": "live"})
    config_file.write_text('{"tone": "trial"}')
    ratchet = server.client()
    agent = ratchet.agent("support", config={"tone": "local"}, tools=[], strategy=Mock())
    agent.ready()

    outcome = agent.wrap_safe(describe_run)()
    assert outcome.result == ({"tone": "trial"}, None)
    with run_as_eval({"tone": "inner"}):
        assert agent.wrap(describe_run)() == ({"tone": "inner"}, None)
    assert ratchet.track("support", "greet", describe_run)["result"] == ({"tone": "trial"}, None)
    assert not ratchet.set_outcome(outcome.trace_id, success=False)
    assert not ratchet.send_feedback(outcome.trace_id, "failed")
    ratchet.close()
    assert (server.requests, server.warnings) == ([], [])


@pytest.mark.parametrize("text", [None, "", "{", "[]", "null"])
def test_an_unusable_config_file_is_an_error(server, config_file, text):
    if text is not None:
        config_file.write_text(text)
    with pytest.raises(ValueError, match=r"RATCHET_CONFIG_FILE names .*config\.json"):
        server.client()


def test_run_as_eval_keeps_its_config_and_runs_apart_from_concurrent_live_ones(server):
    server.serve({"tone": "live"})
    answer = server.client().agent("support").wrap(describe_run)

    async def evaluate():
        with run_as_eval({}):
            await asyncio.sleep(0)
            return answer("eval")

    async def serve():
        return answer("live")

    async def both():
        return await asyncio.gather(evaluate(), serve())

    assert asyncio.run(both()) == [({}, None), ({"tone": "live"}, 1)]
    assert [trace["input"] for trace in server.delivered()] == ["live"]


def test_an_agent_with_an_adapter_refuses_an_eval_run(server, config_file):
    config_file.write_text('{"skill": "trial"}')
    adapter = Mock()
    agent = server.client().agent("writer", adapter=adapter)
    with pytest.raises(RuntimeError, match="has an adapter"):
        agent.wrap_safe(describe_run)()
    assert adapter.mock_calls == []
