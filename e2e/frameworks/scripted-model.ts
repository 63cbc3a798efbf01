import { randomUUID } from "node:crypto";
import { startReceiver } from "../../test/receiver";

export const MODEL = "gpt-4.1";
/** A real name, since some frameworks refuse an unknown one before they make any call. */
export const RETIRED_MODEL = "gpt-4-0613";

export const replyTo = (order) => `Order ${order} is on its way.`;

const toolCall = (name, input) => ({ id: `call_${randomUUID()}`, name, arguments: JSON.stringify(input) });

/** Looks the order up, and answers once the tool's result is in the request. */
function nextTurn(order, request) {
  if (!request.includes(`${order} has shipped`))
    return { call: toolCall("lookup_order", { order_id: order }), input: 100, output: 20 };
  const text = replyTo(order);
  // smolagents takes its answer through a tool.
  const isByTool = request.includes('"final_answer"');
  return {
    ...(isByTool ? { call: toolCall("final_answer", { answer: text }) } : { text }),
    input: 150,
    output: 30,
  };
}

const words = (text) => text.match(/\S+\s*/g);
const eventStream = (events) => ({
  headers: { "content-type": "text/event-stream" },
  body: events.map((event) => `${event}\n\n`).join(""),
});

function chatCompletion({ model, stream, stream_options }, { call, text, input, output }) {
  const head = { id: `chatcmpl-${randomUUID()}`, created: 1, model };
  const usage = { prompt_tokens: input, completion_tokens: output, total_tokens: input + output };
  const finish_reason = call ? "tool_calls" : "stop";
  const calls = call && [
    { id: call.id, type: "function", function: { name: call.name, arguments: call.arguments } },
  ];
  if (!stream) {
    const message = { role: "assistant", content: text ?? null, tool_calls: calls };
    return {
      body: { ...head, object: "chat.completion", choices: [{ index: 0, message, finish_reason }], usage },
    };
  }
  const deltas = call
    ? [{ tool_calls: [{ index: 0, ...calls[0] }] }]
    : words(text).map((content) => ({ content }));
  const chunks = [
    ...[{ role: "assistant" }, ...deltas].map((delta) => ({
      choices: [{ index: 0, delta, finish_reason: null }],
    })),
    { choices: [{ index: 0, delta: {}, finish_reason }] },
    ...(stream_options?.include_usage ? [{ choices: [], usage }] : []),
  ];
  return eventStream([
    ...chunks.map(
      (chunk) => `data: ${JSON.stringify({ ...head, object: "chat.completion.chunk", ...chunk })}`,
    ),
    "data: [DONE]",
  ]);
}

function response({ model, stream, instructions = null, tools = [] }, { call, text, input, output }) {
  const part = { type: "output_text", text, annotations: [] };
  const item = {
    id: `item_${randomUUID()}`,
    status: "completed",
    ...(call
      ? { type: "function_call", call_id: call.id, name: call.name, arguments: call.arguments }
      : { type: "message", role: "assistant", content: [part] }),
  };
  const body = {
    id: `resp_${randomUUID()}`,
    object: "response",
    created_at: 1,
    status: "completed",
    model,
    instructions,
    tools,
    tool_choice: "auto",
    parallel_tool_calls: true,
    output: [item],
    usage: {
      input_tokens: input,
      input_tokens_details: { cached_tokens: 0 },
      output_tokens: output,
      output_tokens_details: { reasoning_tokens: 0 },
      total_tokens: input + output,
    },
  };
  if (!stream) return { body };
  const at = { item_id: item.id, output_index: 0 };
  const inPart = { ...at, content_index: 0 };
  const begun = { ...item, status: "in_progress", ...(call ? { arguments: "" } : { content: [] }) };
  const content = call
    ? [
        { type: "response.function_call_arguments.delta", ...at, delta: call.arguments },
        { type: "response.function_call_arguments.done", ...at, arguments: call.arguments },
      ]
    : [
        { type: "response.content_part.added", ...inPart, part: { ...part, text: "" } },
        ...words(text).map((delta) => ({ type: "response.output_text.delta", ...inPart, delta })),
        { type: "response.output_text.done", ...inPart, text },
        { type: "response.content_part.done", ...inPart, part },
      ];
  const events = [
    { type: "response.created", response: { ...body, status: "in_progress", output: [], usage: null } },
    { type: "response.output_item.added", output_index: 0, item: begun },
    ...content,
    { type: "response.output_item.done", output_index: 0, item },
    { type: "response.completed", response: body },
  ];
  return eventStream(
    events.map(
      (event, index) => `event: ${event.type}\ndata: ${JSON.stringify({ ...event, sequence_number: index })}`,
    ),
  );
}

const APIS = { "/v1/chat/completions": chatCompletion, "/v1/responses": response };

const notFound = (message, code) => ({
  status: 404,
  body: { error: { message, type: "invalid_request_error", param: null, code } },
});

/** A stand-in for OpenAI's Chat Completions and Responses APIs, streamed or not, that has only `MODEL`. */
export async function startScriptedModel() {
  const calls = [];
  function reply({ path, json, body }) {
    if (!APIS[path]) return notFound(`Invalid URL (${path})`, null);
    const order = /A-\d+/.exec(body)?.[0];
    calls.push({ order, model: json.model, body });
    if (json.model !== MODEL) return notFound(`The model ${json.model} does not exist.`, "model_not_found");
    return APIS[path](json, nextTurn(order, body));
  }
  const { url, close } = await startReceiver((request) => {
    const answer = reply(request);
    // Each question has an event loop of its own in Python, and a kept connection would belong to the last.
    return { ...answer, headers: { ...answer.headers, connection: "close" } };
  });
  return { baseUrl: `${url}/v1`, calls, close };
}
