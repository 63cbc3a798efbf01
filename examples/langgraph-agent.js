// Records each call of a LangGraph graph as a run. The system prompt comes from Ratchet.
import { FakeListChatModel } from "@langchain/core/utils/testing";
import { MessagesAnnotation, START, StateGraph } from "@langchain/langgraph";
import { Ratchet, step } from "agent-ratchet-sdk";

const model = new FakeListChatModel({ responses: ["Refunds take five days."] });

async function reply({ messages }, { configurable }) {
  const input = [{ role: "system", content: configurable.prompt }, ...messages];
  const content = await step(
    { kind: "llm", name: "reply", model: "fake", input },
    async () => (await model.invoke(input)).content,
  );
  return { messages: [{ role: "assistant", content }] };
}

const graph = new StateGraph(MessagesAnnotation).addNode("reply", reply).addEdge(START, "reply").compile();

const agent = new Ratchet().agent("langgraph-js", { config: { prompt: "Answer in one sentence." } });
const ask = agent.wrap(async (run, question) => {
  const { messages } = await graph.invoke({ messages: [question] }, { configurable: run.config });
  return messages.at(-1).content;
});

console.log(await ask("How long do refunds take?"));
