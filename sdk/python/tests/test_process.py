import os
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import pytest

from stand_in import until

PRELUDE = """
import multiprocessing, os, sys, threading
from agent_ratchet import Ratchet, current_run

ratchet = Ratchet(startup_wait=8)
agent = ratchet.agent("a", config={"n": 1})

def record(name):
    with agent.run(input=name) as run:
        return run.version
"""

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="This system has no fork")


@pytest.fixture
def program(server, tmp_path):
    def run(source, once_told=None):
        script = tmp_path / "program.py"
        script.write_text(PRELUDE + textwrap.dedent(source))
        env = {
            "RATCHET_URL": server.url,
            "RATCHET_KEY": "k",
            "PYTHONPATH": str(Path(__file__).parents[1] / "src"),
        }
        command = [sys.executable, "-W", "ignore::DeprecationWarning", script]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        with subprocess.Popen(command, env=os.environ | env, text=True, **pipes) as child:
            try:
                if once_told:
                    until(lambda: server.starts)
                    once_told(child)
                stdout, stderr = child.communicate(timeout=30)
            finally:
                child.kill()
        return subprocess.CompletedProcess(command, child.returncode, stdout, stderr)

    return run


def names(server):
    assert len({trace["id"] for trace in server.traces}) == len(server.traces)
    return sorted(trace["input"] for trace in server.traces)


@pytest.mark.parametrize(("ending", "status"), [("pass", 0), ("sys.exit(3)", 3), ("1 / 0", 1)])
def test_traces_are_sent_at_exit(server, program, ending, status):
    assert program(f"record('last'); {ending}").returncode == status
    assert names(server) == ["last"]


@pytest.mark.parametrize("fault", ["hang", "reset"])
def test_a_server_that_does_not_answer_lets_the_process_end(server, program, fault):
    server.fault = lambda request: request.route == "POST traces" and fault
    result = program("record('lost')")
    assert result.returncode == 0
    assert "Dropped 1 trace, 1 in all: the process ended" in result.stderr


@needs_fork
def test_each_side_of_a_fork_sends_its_own_traces_though_a_lock_was_held(server, program):
    result = program("""
        record("before")
        held, forked = threading.Event(), threading.Event()

        def hold():
            with ratchet._services.queue._lock:
                held.set()
                forked.wait()

        with agent.run(input="across"):
            threading.Thread(target=hold).start()
            held.wait()
            child = os.fork()
            forked.set() if child else None
        record("parent" if child else "child")
        if child:
            sys.exit(os.waitpid(child, 0)[1])
    """)
    assert (result.returncode, result.stderr) == (0, "")
    assert names(server) == ["across", "before", "child", "parent"]


@needs_fork
def test_a_child_keeps_its_parents_config_while_the_server_is_down(server, program):
    server.serve({"n": 1}, version=7)
    server.fault = lambda request: request.route == "GET config" and server.count("GET config") > 1 and (503,)
    result = program("""
        agent.ready()
        os.wait() if os.fork() else print(record("child"))
    """)
    assert result.stdout == "7\n"


@needs_fork
@pytest.mark.parametrize("method", ["fork", "forkserver", "spawn"])
def test_multiprocessing_workers_send_their_traces(server, program, method):
    result = program(f"""
        if __name__ == "__main__":
            record("parent")
            pool = multiprocessing.get_context("{method}").Pool(2)
            print(pool.map(record, "abcd"))
            pool.close()
            pool.join()
    """)
    assert (result.stdout, result.stderr) == ("[1, 1, 1, 1]\n", "")
    assert names(server) == [*"abcd", "parent"]


@pytest.fixture
def rollout(server):
    server.serve({"n": 1})
    server.roll_out({"n": 2}, 1)


def go_on(child):
    child.stdin.write("\n")
    child.stdin.flush()


@pytest.mark.parametrize("work", ["threading.Event().wait()", "while True: pass"])
def test_a_run_that_holds_its_thread_is_told_before_its_process_is_killed(server, program, rollout, work):
    result = program(f"with agent.run(task='stuck'):\n    {work}", once_told=subprocess.Popen.kill)
    assert result.returncode != 0
    assert [(start["task"], start["configVersion"]) for start in server.starts] == [("stuck", 2)]
    assert server.traces == []


def test_an_open_run_does_not_keep_the_process_alive(server, program, rollout):
    source = (
        "threading.Thread(target=agent.wrap(lambda: threading.Event().wait()), daemon=True).start(); input()"
    )
    result = program(source, once_told=go_on)
    assert (result.returncode, result.stderr, server.traces) == (0, "", [])


@pytest.mark.parametrize(("ending", "success"), [("ratchet.close()", True), ("sys.exit(0)", False)])
def test_a_told_run_that_ends_just_before_the_exit_sends_its_trace(server, program, rollout, ending, success):
    result = program(f"with agent.run(): input(); {ending}", once_told=go_on)
    assert (result.returncode, result.stderr) == (0, "")
    assert [(trace["id"], trace["success"]) for trace in server.traces] == [(server.starts[0]["id"], success)]


@needs_fork
def test_each_side_of_a_fork_tells_its_own_runs(server, program, rollout):
    def go_on_once_both_are_told(child):
        go_on(child)
        until(lambda: len(server.starts) == 2)
        go_on(child)

    source = """
        with agent.run(task="across", input="across"):
            input()
            if os.fork():
                os.wait()
            else:
                with agent.run(task="child", input="child"):
                    input()
    """
    result = program(source, once_told=go_on_once_both_are_told)
    assert (result.returncode, result.stderr) == (0, "")
    assert [start["task"] for start in server.starts] == names(server) == ["across", "child"]


@needs_fork
def test_a_child_neither_ends_nor_holds_its_parents_wait(server, program):
    server.serve({"n": 1})
    server.roll_out({"n": 2}, 1)
    server.holds_polls = True

    def watch_the_wait(child):
        until(lambda: server.held)
        [waiting] = server.held
        go_on(child)
        assert child.stdout.readline() == "A child has closed its client\n"
        time.sleep(0.05)
        assert server.held == [waiting]
        go_on(child)
        until(lambda: waiting not in server.held)
        go_on(child)

    source = """
        with agent.run():
            input()
        if not os.fork():
            ratchet.close()
            os._exit(0)
        os.wait()
        print("A child has closed its client", flush=True)
        input()
        if os.fork():
            os._exit(0)
        input()
    """
    assert program(source, once_told=watch_the_wait).stderr == ""


@needs_fork
def test_a_worker_that_patches_threading_after_its_fork_gets_the_new_kind_of_lock(server, program):
    ended = program("""
        if os.fork():
            os.wait()
        else:
            users = set()

            class Patched(threading._PyRLock):
                def __enter__(self):
                    users.add(sys._getframe(1).f_code.co_name)
                    return self.acquire()

            threading.RLock = Patched
            record("worker")
            print({"get", "start", "add"} <= users)
    """)
    assert (ended.stdout, ended.stderr) == ("True\n", "")
    assert [trace["input"] for trace in server.traces] == ["worker"]
