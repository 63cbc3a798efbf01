import { startReceiver } from "./receiver";

const textOf = (content) =>
  typeof content === "string" ? content : (content ?? []).map((part) => part.text).join("");

const fault = (status, type, message, more) => ({ status, body: { error: { message, type, ...more } } });
const invalid = (message, more) => fault(400, "invalid_request_error", message, more);

/** Every schema inside one, itself included. */
const partsOf = (schema) => [
  schema,
  ...[Object.values(schema.properties ?? {}), schema.anyOf ?? [], schema.items ?? []].flat().flatMap(partsOf),
];

function openAiFault({ response_format: format }) {
  if (format?.schema) return invalid("Unknown parameter: 'response_format.schema'.");
  const isLoose = ({ properties, required = [], additionalProperties }) =>
    properties &&
    (additionalProperties !== false || Object.keys(properties).some((name) => !required.includes(name)));
  if (format?.json_schema?.strict && partsOf(format.json_schema.schema).some(isLoose))
    return invalid("Invalid schema for response_format 'response'.", { param: "response_format" });
}

/** What each kind of server rejects before its model sees the request. */
const SERVERS = {
  openai: openAiFault,
  reasoning(request) {
    if ("max_tokens" in request) {
      return invalid(
        "Unsupported parameter: 'max_tokens' is not supported with this model. Use 'max_completion_tokens' instead.",
        { param: "max_tokens", code: "unsupported_parameter" },
      );
    }
    if ((request.temperature ?? 1) !== 1)
      return invalid("Unsupported value: 'temperature'.", {
        param: "temperature",
        code: "unsupported_value",
      });
    return openAiFault(request);
  },
  "llama-cpp-python": ({ response_format: format }) =>
    format?.type === "json_schema" &&
    fault(
      500,
      "internal_server_error",
      "1 validation error:\n  {'type': 'literal_error', 'loc': ('body', 'response_format', 'type'), 'msg': \"Input should be 'text' or 'json_object'\", 'input': 'json_schema'}",
    ),
  anthropic({ model, max_tokens: limit, output_config: config }) {
    const message = !limit
      ? "max_tokens: Field required"
      : config?.format && model.startsWith("claude-3") && `'${model}' does not support output format.`;
    return message && { status: 400, body: { type: "error", ...invalid(message).body } };
  },
};

function anthropicReply({ model, max_tokens: limit }, text, { refusal, cutOff }) {
  return {
    id: "msg_1",
    type: "message",
    role: "assistant",
    model,
    content: [{ type: "text", text: refusal ?? cutOff ?? text }],
    stop_reason: refusal !== undefined ? "refusal" : cutOff !== undefined ? "max_tokens" : "end_turn",
    usage: { input_tokens: 1, output_tokens: cutOff === undefined ? 1 : limit },
  };
}

function openAiReply(
  { model, max_tokens, max_completion_tokens: limit = max_tokens },
  text,
  { refusal = null, cutOff },
) {
  const message = { role: "assistant", content: refusal ? null : (cutOff ?? text), refusal };
  return {
    id: "chatcmpl-1",
    object: "chat.completion",
    model,
    choices: [{ index: 0, message, finish_reason: cutOff === undefined ? "stop" : "length" }],
    usage: { prompt_tokens: 1, completion_tokens: cutOff === undefined ? 1 : limit },
  };
}

/**
 * A local model that speaks Anthropic's Messages API and OpenAI's chat completions. `answer` gets the system
 * prompt and the messages, and gives an object to send as JSON, a text, `{refusal: TEXT}`, `{cutOff: TEXT}` for
 * a stop at the token limit, or `{http}` for a raw reply. `server` is a key of SERVERS, and by default follows
 * from the model's name. `calls` reached the model, and `requests` has the rejected ones too.
 */
export async function startModel(answer, { server } = {}) {
  const calls = [];
  const receiver = await startReceiver(async ({ path, headers, json }) => {
    const route = path.split("?")[0];
    const isAnthropic = route === "/v1/messages";
    if (!isAnthropic && route !== "/v1/chat/completions") return fault(404, "not_found_error", "Not found");
    const kind = isAnthropic
      ? "anthropic"
      : (server ?? (/^(gpt-5|o\d)/.test(json.model) ? "reasoning" : "openai"));
    const rejection = SERVERS[kind](json);
    if (rejection) return rejection;

    const all = json.messages.map(({ role, content }) => ({ role, text: textOf(content) }));
    const call = {
      system: isAnthropic ? textOf(json.system) : all.find(({ role }) => role === "system")?.text,
      messages: all.filter(({ role }) => role !== "system"),
      key: isAnthropic ? headers["x-api-key"] : headers.authorization?.replace("Bearer ", ""),
      maxTokens: json.max_completion_tokens ?? json.max_tokens,
      format: json.response_format ?? json.output_config?.format,
    };
    const reply = await answer(call, calls.push(call));
    if (reply.http) return reply.http;
    const text = typeof reply === "string" ? reply : JSON.stringify(reply);
    return { body: (isAnthropic ? anthropicReply : openAiReply)(json, text, reply) };
  });
  return { calls, requests: receiver.requests, baseUrl: `${receiver.url}/v1`, close: receiver.close };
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
