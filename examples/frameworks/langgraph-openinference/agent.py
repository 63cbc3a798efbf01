from langchain.agents import create_agent
from openinference.instrumentation.langchain import LangChainInstrumentor
from opentelemetry import trace
from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor

from agent_ratchet import Ratchet, current_run

tracing = TracerProvider()
tracing.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))
trace.set_tracer_provider(tracing)
LangChainInstrumentor().instrument()

support = Ratchet().agent("support", config={"model": "gpt-4.1-mini", "instructions": "Be brief."})


def lookup_order(order_id: str) -> str:
    """Look up an order by its id."""
    return f"{order_id} has shipped"


@support.wrap
def answer(question: str) -> str:
    config = current_run().config
    graph = create_agent(f"openai:{config['model']}", [lookup_order], system_prompt=config["instructions"])
    return graph.invoke({"messages": [("user", question)]})["messages"][-1].text


print(answer("Where is order A-1042?"))
