import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest
from opentelemetry import trace
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import SimpleSpanProcessor
from opentelemetry.sdk.trace.export.in_memory_span_exporter import InMemorySpanExporter

from agent_ratchet import RunSpanProcessor, current_run, run_as_eval


class ReplacingProvider(TracerProvider):
    """As Phoenix's, whose method takes the place of its exporter."""

    def add_span_processor(self, span_processor):
        self.shutdown()


class Tracing:
    def __init__(self, provider):
        self.exporter = InMemorySpanExporter()
        TracerProvider.add_span_processor(provider, SimpleSpanProcessor(self.exporter))
        self.tracer = provider.get_tracer("test")

    def emit(self, name, parent=None):
        self.tracer.start_span(name, parent and trace.set_span_in_context(parent)).end()

    def spans(self):
        return {span.name: span for span in self.exporter.get_finished_spans()}

    def run_ids(self):
        return {name: span.attributes.get("ratchet.run_id") for name, span in self.spans().items()}


@pytest.fixture(params=["global", "replacing", "own"])
def tracing(request, monkeypatch):
    provider = ReplacingProvider() if request.param == "replacing" else TracerProvider()
    if request.param == "own":
        provider.add_span_processor(RunSpanProcessor())
    else:
        monkeypatch.setattr(trace, "_TRACER_PROVIDER", provider)
    return Tracing(provider)


def test_each_span_names_the_innermost_run_around_it(agent, tracing):
    ids = {"outside": None}

    @agent.wrap()
    async def work(name, inner=None):
        ids[name] = current_run().id
        await asyncio.sleep(0)
        if inner:
            await work(inner)
        tracing.emit(name)

    async def main():
        await asyncio.gather(work("a", "nested"), work("b"))

    asyncio.run(main())
    tracing.emit("outside")
    assert tracing.run_ids() == ids


def test_a_stream_and_a_child_in_another_thread_belong_to_the_run(agent, tracing):
    @agent.wrap()
    def stream():
        tracing.emit("chunk")
        yield current_run().id, tracing.tracer.start_span("parent")

    for run_id, parent in stream():
        tracing.emit("reader")
        with ThreadPoolExecutor() as pool:
            pool.submit(tracing.emit, "child", parent)
        assert tracing.run_ids() == {"chunk": run_id, "reader": None, "child": run_id}


def test_a_span_that_dropped_its_oldest_attribute_still_names_its_run(agent, tracing):
    outer = tracing.tracer.start_as_current_span("request")
    with outer as request, agent.run() as run, tracing.tracer.start_as_current_span("call") as span:
        # What the limit does in older SDKs.
        del span._attributes["ratchet.run_id"]
    call = tracing.spans()["call"]
    assert call.parent == request.get_span_context()
    assert tracing.run_ids() == {"call": run.id, "request": None}


def test_the_spans_of_an_eval_say_so(agent, tracing):
    with run_as_eval({}), agent.run():
        tracing.emit("call")
    assert dict(tracing.spans()["call"].attributes) == {"ratchet.eval": True}


def test_a_trace_says_whether_spans_will_follow(server, agent, tracing):
    with agent.run():
        tracing.emit("call")
    with agent.run():
        pass
    assert [run.get("context") for run in server.delivered()] == [{"ratchet": {"traced": True}}, None]
