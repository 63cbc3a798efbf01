from opentelemetry import trace
from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor
from strands import Agent, tool
from strands.models.openai import OpenAIModel

from agent_ratchet import Ratchet, current_run

tracing = TracerProvider()
tracing.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))
trace.set_tracer_provider(tracing)


support = Ratchet().agent("support", config={"model": "gpt-4.1-mini", "instructions": "Be brief."})


@tool
def lookup_order(order_id: str) -> str:
    """Look up an order by its id."""
    return f"{order_id} has shipped"


@support.wrap
def answer(question: str) -> str:
    config = current_run().config
    model = OpenAIModel(model_id=config["model"])
    agent = Agent(model, system_prompt=config["instructions"], tools=[lookup_order], callback_handler=None)
    return str(agent(question)).strip()


print(answer("Where is order A-1042?"))
