"""Records each call of a LangGraph graph as a run. The system prompt comes from Ratchet."""

from langchain_core.language_models import FakeListChatModel
from langchain_core.messages import AIMessage, HumanMessage, SystemMessage
from langgraph.graph import START, MessagesState, StateGraph

from agent_ratchet import Ratchet, current_run, step

model = FakeListChatModel(responses=["Refunds take five days."])


def reply(state: MessagesState) -> MessagesState:
    messages = [SystemMessage(current_run().config["prompt"]), *state["messages"]]
    with step("llm", "reply", model="fake", input=messages) as call:
        answer: AIMessage = model.invoke(messages)
        call.output = answer.text
    return {"messages": [answer]}


graph = StateGraph(MessagesState).add_node(reply).add_edge(START, "reply").compile()

agent = Ratchet().agent("langgraph-py", config={"prompt": "Answer in one sentence."})


@agent.wrap
def ask(question: str) -> str:
    return graph.invoke({"messages": [HumanMessage(question)]})["messages"][-1].text


print(ask("How long do refunds take?"))
