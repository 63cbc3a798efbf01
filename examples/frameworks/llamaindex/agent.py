import asyncio

from llama_index.core.agent.workflow import FunctionAgent
from llama_index.llms.openai import OpenAI
from openinference.instrumentation.llama_index import LlamaIndexInstrumentor
from opentelemetry import trace
from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor

from agent_ratchet import Ratchet, current_run

tracing = TracerProvider()
tracing.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))
trace.set_tracer_provider(tracing)
LlamaIndexInstrumentor().instrument()

support = Ratchet().agent("support", config={"model": "gpt-4.1-mini", "instructions": "Be brief."})


def lookup_order(order_id: str) -> str:
    """Look up an order by its id."""
    return f"{order_id} has shipped"


@support.wrap
async def answer(question: str) -> str:
    config = current_run().config
    llm = OpenAI(config["model"], additional_kwargs={"stream_options": {"include_usage": True}})
    agent = FunctionAgent(llm=llm, system_prompt=config["instructions"], tools=[lookup_order])
    return str(await agent.run(question))


print(asyncio.run(answer("Where is order A-1042?")))
