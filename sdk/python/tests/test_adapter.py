import asyncio
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from agent_ratchet import _adapter_source
from agent_ratchet._assignment import session_point
from stand_in import until

VERSIONS = {f"s{index}": 2 if session_point("r1", f"s{index}") < 0.5 else 1 for index in range(20)}
ON_STABLE, ON_CANDIDATE = (next(s for s in VERSIONS if VERSIONS[s] == version) for version in (1, 2))


class Disk:
    def __init__(self):
        self.config, self.calls, self.faults = {"n": 1}, [], {}

    def get(self):
        return self.config

    def apply(self, config):
        self.write("apply", config)

    async def restore(self, config):
        self.write("restore", config)

    def write(self, method, config):
        self.calls.append(f"{method} {config['n']}")
        if method in self.faults:
            self.faults[method]()
        else:
            self.config = config


def fail():
    raise OSError("read-only")


@pytest.fixture
def disk():
    return Disk()


@pytest.fixture
def rollout(server, disk):
    def start(share, switch_wait=20):
        agent = server.client().agent("a", adapter=disk, switch_wait=switch_wait)
        server.reported(1)
        server.roll_out({"n": 2}, share)
        server.reported(1, 2)
        agent.ready()
        return agent

    return start


def version_of(agent, session_id=None):
    return agent.wrap_safe(str, session_id=session_id)().config_version


def test_share_1_rollback_and_keep_are_installed_with_no_run(server, disk, rollout):
    rollout(1)
    server.roll_back()
    server.reported(1)
    server.serve({"n": 2}, version=2)
    server.reported(2)
    assert disk.calls == ["apply 2", "restore 1", "apply 2"]


def test_threads_each_get_their_version_throughout(disk, rollout):
    agent = rollout(0.5)

    def work(session_id):
        with agent.run(session_id=session_id) as run:
            before = disk.config["n"]
            time.sleep(0.002)
            after = disk.config["n"]
        return {run.version, before, after}

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, list(VERSIONS) * 5)) == [{version} for version in VERSIONS.values()] * 5


def test_tasks_wait_without_blocking_the_loop_and_share_switches(disk, rollout):
    agent = rollout(0.5)
    all_queued = threading.Event()
    disk.faults["apply"] = lambda: all_queued.wait(8) and setattr(disk, "config", {"n": 2})

    async def work(session_id):
        async with agent.run(session_id=session_id) as run:
            await asyncio.sleep(0.005)
            return {run.version, disk.config["n"]}

    async def together():
        runs = asyncio.gather(*map(work, VERSIONS))
        asyncio.get_running_loop().call_soon(all_queued.set)
        return await runs

    assert asyncio.run(together()) == [{version} for version in VERSIONS.values()]
    assert len(disk.calls) <= 2


def test_a_run_that_waits_too_long_takes_what_is_installed(rollout):
    agent = rollout(0.5, switch_wait=0.05)
    with agent.run(session_id=ON_STABLE), ThreadPoolExecutor() as pool:
        assert pool.submit(version_of, agent, ON_CANDIDATE).result() == 1


def test_a_cancelled_waiter_holds_nothing_up(rollout):
    agent = rollout(0.5)
    waiting = asyncio.wait_for(agent.wrap(asyncio.sleep, session_id=ON_CANDIDATE)(0), 0.05)
    with agent.run(session_id=ON_STABLE), ThreadPoolExecutor() as pool:
        assert isinstance(pool.submit(asyncio.run, waiting).exception(), asyncio.TimeoutError)
    assert version_of(agent, ON_CANDIDATE) == 2


def test_a_nested_run_inherits_the_installed_version(rollout):
    agent = rollout(0.5)
    with agent.run(session_id=ON_CANDIDATE):
        assert version_of(agent, ON_STABLE) == 2


def test_a_rollback_does_not_wait_for_a_run_which_then_counts_for_no_version(server, rollout):
    with rollout(1).run() as run:
        server.roll_back()
        server.reported(1)
    assert run.version is None
    assert server.delivered()[0]["context"] == {"ratchet": {"configChanged": True}}


@pytest.mark.parametrize(
    ("fault", "error"),
    [
        (fail, "restore() failed: OSError: read-only"),
        (str, "get() differs from the config given to restore()"),
    ],
)
def test_a_failed_restore_is_reported_until_it_works(server, disk, rollout, fault, error):
    agent = rollout(1)
    disk.faults["restore"] = fault
    server.roll_back()
    until(lambda: server.reports[-1].get("error") == error)
    until(lambda: version_of(agent) == 2)
    disk.faults.clear()
    server.reported(1)
    assert version_of(agent) == 1


def test_a_candidate_that_half_installs_is_undone_and_not_tried_by_each_run(server, disk, rollout):
    agent = rollout(0.5)
    disk.faults["apply"] = lambda: setattr(disk, "config", {"n": "half"})
    assert [version_of(agent, ON_CANDIDATE) for _ in range(3)] == [1, 1, 1]
    assert disk.calls == ["apply 2", "restore 1"]
    server.reported(1)


def test_an_adapter_that_hangs_is_reported_and_runs_name_no_version(server, disk, rollout, monkeypatch):
    agent = rollout(0.5, switch_wait=0.05)
    monkeypatch.setattr(_adapter_source, "_STUCK_AFTER", 0.1)
    answer = threading.Event()
    disk.faults["apply"] = answer.wait
    assert version_of(agent, ON_CANDIDATE) is None
    until(lambda: "has not answered" in server.reports[-1].get("error", ""))
    answer.set()
    server.reported(1)


@pytest.mark.parametrize(("left", "calls"), [(2, ["restore 1"]), (True, ["restore 1"]), (1.0, [])])
def test_files_left_on_another_config_are_restored_before_the_first_run(server, disk, left, calls):
    server.serve({"n": 1})
    disk.config = {"n": left}
    assert version_of(server.client().agent("a", adapter=disk)) == 1
    assert disk.calls == calls


def test_a_version_that_differs_only_by_key_order_or_a_last_digit_is_installed(server, disk):
    server.client().agent("a", adapter=disk)
    server.reported(1)
    schemas = [{"a": 2**60 + 1, "b": 1}, {"b": 1, "a": 2**60 + 1}, {"b": 1, "a": 2**60 + 2}]
    for version, schema in enumerate(schemas, start=2):
        stable = {"version": version, "config": {"n": 1, "schema": schema}}
        server.deployment = {"stable": stable, "candidate": None}
        server.reported(version)
        assert list(disk.config["schema"].items()) == list(schema.items())
