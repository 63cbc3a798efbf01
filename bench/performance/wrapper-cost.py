"""Prints what a call of an empty function costs in one wrapper: microseconds of waiting, and of CPU."""

import json
import sys
import time

calls, wrapper, *options = sys.argv[1:]


def answer(question):
    return question


def measure(call, finish):
    for _ in range(int(calls) // 10):
        call("Where is my order?")
    finish()
    start, cpu_start = time.perf_counter(), time.process_time()
    for _ in range(int(calls)):
        call("Where is my order?")
    waited = time.perf_counter() - start
    finish()
    cpu = time.process_time() - cpu_start
    print(json.dumps({"waitUs": waited * 1e6 / int(calls), "cpuUs": cpu * 1e6 / int(calls)}))


if wrapper == "ratchet":
    from agent_ratchet import Ratchet

    url, key = options
    ratchet = Ratchet(url, key)
    measure(ratchet.agent("python", config={"prompt": "Be brief."}).wrap(answer), ratchet.flush)
    assert ratchet.stats.dropped == ratchet.stats.buffered == 0
    ratchet.close()
else:
    from self_improving_loop import SelfImprovingLoop

    loop = SelfImprovingLoop(data_dir=options[0])
    measure(lambda text: loop.execute_with_improvement("python", text, lambda: answer(text)), lambda: None)
