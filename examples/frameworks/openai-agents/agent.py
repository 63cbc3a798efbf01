import asyncio

from agents import Agent, Runner, function_tool
from openinference.instrumentation.openai_agents import OpenAIAgentsInstrumentor
from opentelemetry import trace
from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor

from agent_ratchet import Ratchet, current_run

tracing = TracerProvider()
tracing.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))
trace.set_tracer_provider(tracing)
OpenAIAgentsInstrumentor().instrument()

support = Ratchet().agent("support", config={"model": "gpt-4.1-mini", "instructions": "Be brief."})


@function_tool
def lookup_order(order_id: str) -> str:
    """Look up an order by its id."""
    return f"{order_id} has shipped"


@support.wrap
async def answer(question: str) -> str:
    config = current_run().config
    agent = Agent("support", model=config["model"], instructions=config["instructions"], tools=[lookup_order])
    return (await Runner.run(agent, question)).final_output


print(asyncio.run(answer("Where is order A-1042?")))
