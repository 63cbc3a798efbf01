"""A LangGraph agent that OpenInference traces. Nothing in the graph knows of Ratchet."""

import os
from typing import Any

from langchain_core.language_models.fake_chat_models import GenericFakeChatModel
from langchain_core.messages import AIMessage
from langchain_core.tools import tool
from langgraph.checkpoint.memory import InMemorySaver
from langgraph.graph import START, MessagesState, StateGraph
from langgraph.prebuilt import ToolNode, tools_condition
from langgraph.types import Command, interrupt
from openinference.instrumentation.langchain import LangChainInstrumentor
from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.sdk.resources import Resource
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor

url = os.environ.get("RATCHET_URL", "http://127.0.0.1:4400")
headers = {"Authorization": f"Bearer {os.environ['RATCHET_KEY']}"}
tracing = TracerProvider(resource=Resource.create({"service.name": "refunds"}))
tracing.add_span_processor(BatchSpanProcessor(OTLPSpanExporter(f"{url}/v1/traces", headers=headers)))
LangChainInstrumentor().instrument(tracer_provider=tracing)


@tool
def refund(order_id: str) -> str:
    """Refund an order, once a person agrees."""
    return "Refunded." if interrupt(f"Refund {order_id}?") else "Declined."


# A fake model, so that this runs offline: it calls the tool, and then answers.
usage = {"input_tokens": 30, "output_tokens": 10, "total_tokens": 40}
call = {"id": "1", "name": "refund", "args": {"order_id": "A-1042"}}
replies = [
    AIMessage("", tool_calls=[call], usage_metadata=usage),
    AIMessage("Order A-1042 is refunded.", usage_metadata=usage),
]
model = GenericFakeChatModel(messages=iter(replies))


def agent(state: MessagesState) -> dict[str, Any]:
    return {"messages": [model.invoke(state["messages"])]}


graph = (
    StateGraph(MessagesState)
    .add_node("agent", agent)
    .add_node("tools", ToolNode([refund]))
    .add_edge(START, "agent")
    .add_conditional_edges("agent", tools_condition)
    .add_edge("tools", "agent")
    .compile(checkpointer=InMemorySaver())
)

# The pause for a person ends the first run, and is no failure. The thread is the session of both.
thread = {"configurable": {"thread_id": "thread-1"}}
graph.invoke({"messages": [("user", "Please refund order A-1042.")]}, thread)
print(graph.invoke(Command(resume=True), thread)["messages"][-1].content)
tracing.shutdown()
