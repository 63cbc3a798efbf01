import { startReceiver } from "./receiver";

const textOf = (content) =>
  typeof content === "string" ? content : (content ?? []).map((part) => part.text).join("");

/**
 * A local model that speaks Anthropic's Messages API and OpenAI's chat completions. `answer` gets the system
 * prompt and the messages, and gives an object to send as JSON, a text, or `{http}` for a raw reply.
 */
export async function startModel(answer) {
  const calls = [];
  const receiver = await startReceiver(async ({ path, headers, json }) => {
    const isAnthropic = path === "/v1/messages";
    if (!isAnthropic && path !== "/v1/chat/completions")
      return { status: 404, body: { error: { message: "Not found" } } };
    const all = json.messages.map(({ role, content }) => ({ role, text: textOf(content) }));
    const call = {
      system: isAnthropic ? textOf(json.system) : all.find(({ role }) => role === "system")?.text,
      messages: all.filter(({ role }) => role !== "system"),
      key: isAnthropic ? headers["x-api-key"] : headers.authorization?.replace("Bearer ", ""),
      maxTokens: json.max_tokens,
    };
    const reply = await answer(call, calls.push(call));
    if (reply.http) return reply.http;
    const text = typeof reply === "string" ? reply : JSON.stringify(reply);
    return {
      body: isAnthropic
        ? {
            id: "msg_1",
            type: "message",
            role: "assistant",
            model: json.model,
            content: [{ type: "text", text }],
            stop_reason: "end_turn",
            usage: { input_tokens: 1, output_tokens: 1 },
          }
        : {
            id: "chatcmpl-1",
            object: "chat.completion",
            model: json.model,
            choices: [{ index: 0, message: { role: "assistant", content: text }, finish_reason: "stop" }],
            usage: { prompt_tokens: 1, completion_tokens: 1 },
          },
    };
  });
  return { calls, baseUrl: `${receiver.url}/v1`, close: receiver.close };
}

/** A well-formed answer to a request for edits. */
export const suggestion = (fields) => ({
  title: "A fix",
  rootCause: "A gap",
  rationale: "It closes the gap.",
  changeKind: "missing_guidance",
  risk: "low",
  ...fields,
});
