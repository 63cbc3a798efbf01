from openinference.instrumentation.smolagents import SmolagentsInstrumentor
from opentelemetry import trace
from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor
from smolagents import OpenAIModel, ToolCallingAgent, tool

from agent_ratchet import Ratchet, current_run

tracing = TracerProvider()
tracing.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))
trace.set_tracer_provider(tracing)
SmolagentsInstrumentor().instrument()

support = Ratchet().agent("support", config={"model": "gpt-4.1-mini", "instructions": "Be brief."})


@tool
def lookup_order(order_id: str) -> str:
    """Look up an order by its id.

    Args:
        order_id: The id on the receipt.
    """
    return f"{order_id} has shipped"


@support.wrap
def answer(question: str) -> str:
    config = current_run().config
    model = OpenAIModel(config["model"])
    agent = ToolCallingAgent([lookup_order], model, instructions=config["instructions"], verbosity_level=-1)
    return str(agent.run(question))


print(answer("Where is order A-1042?"))
