import asyncio
import os

from google.adk.agents import Agent
from google.adk.models.lite_llm import LiteLlm
from google.adk.runners import InMemoryRunner
from opentelemetry import trace
from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor

from agent_ratchet import Ratchet, current_run

# Without these, ADK leaves the messages out of its spans.
os.environ["OTEL_SEMCONV_STABILITY_OPT_IN"] = "gen_ai_latest_experimental"
os.environ["OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT"] = "SPAN_ONLY"
tracing = TracerProvider()
tracing.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))
trace.set_tracer_provider(tracing)


support = Ratchet().agent("support", config={"model": "gpt-4.1-mini", "instructions": "Be brief."})


def lookup_order(order_id: str) -> str:
    """Look up an order by its id."""
    return f"{order_id} has shipped"


@support.wrap
async def answer(question: str) -> str:
    config = current_run().config
    model = LiteLlm(f"openai/{config['model']}")
    agent = Agent(name="support", model=model, instruction=config["instructions"], tools=[lookup_order])
    events = await InMemoryRunner(agent).run_debug(question, session_id=current_run().id, quiet=True)
    return events[-1].content.parts[0].text


print(asyncio.run(answer("Where is order A-1042?")))
