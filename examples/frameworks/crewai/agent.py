from crewai import Agent, Crew, Task
from crewai.tools import tool
from openinference.instrumentation.crewai import CrewAIInstrumentor
from openinference.instrumentation.openai import OpenAIInstrumentor
from opentelemetry import trace
from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor

from agent_ratchet import Ratchet, current_run

tracing = TracerProvider()
tracing.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))
trace.set_tracer_provider(tracing)
CrewAIInstrumentor().instrument()
OpenAIInstrumentor().instrument()

support = Ratchet().agent("support", config={"model": "gpt-4.1-mini", "instructions": "Be brief."})


@tool
def lookup_order(order_id: str) -> str:
    """Look up an order by its id."""
    return f"{order_id} has shipped"


@support.wrap
def answer(question: str) -> str:
    config = current_run().config
    agent = Agent(
        role="Support",
        goal="Answer customers",
        backstory=config["instructions"],
        llm=config["model"],
        tools=[lookup_order],
    )
    task = Task(description=question, expected_output="A short answer", agent=agent)
    return Crew(agents=[agent], tasks=[task]).kickoff().raw


print(answer("Where is order A-1042?"))
