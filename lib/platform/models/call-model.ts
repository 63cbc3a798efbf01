import { setTimeout as sleep } from "node:timers/promises";
import { createAnthropic } from "@ai-sdk/anthropic";
import { createOpenAI } from "@ai-sdk/openai";
import { createOpenAICompatible } from "@ai-sdk/openai-compatible";
import { generateText, Output, type JSONSchema7, type ModelMessage } from "ai";
import { LRUCache } from "lru-cache";
import { stringifyJson } from "@/lib/platform/core/json";
import { connectionFault, outboundFetch } from "@/lib/platform/core/outbound";
import { DAY, MINUTE, SECOND } from "@/lib/platform/core/time";
import type { Schema } from "./answer-format";
import { faultOf, NoConnection, timedOut, type Fault, type Reply } from "./faults";
import { baseUrlOf, type ModelSettings } from "./settings";

/** Ways to ask for JSON, best first. The second is llama-cpp-python's, and the last leaves it to the prompt. */
const FORMATS = ["json_schema", "json_object with schema", "json_object", "text"] as const;
const MAX_RETRIES = 2;
const MAX_WAIT = MINUTE;

const ABOUT_FORMAT =
  /response_?format|json[_ ]?(schema|object|mode)|output[_ ](config|format)|structured.output|grammar/i;
const ABOUT_SOMETHING_ELSE =
  /context|token|too long|content.?(filter|policy|management)|model|api.?key|credit|billing/i;

/** How one model on one server wants to be asked. */
interface Dialect {
  /** OpenAI's sends `max_completion_tokens`, and the compatible one `max_tokens`. */
  client: ModelSettings["provider"];
  format: (typeof FORMATS)[number];
}

interface Call {
  system: string;
  messages: ModelMessage[];
  schema: Schema;
  deadline: AbortSignal;
}

/** It expires, since a server may be upgraded, or have been in trouble when it was judged. */
const dialects = new LRUCache<string, Dialect>({ max: 100, ttl: DAY });

function firstGuess(settings: ModelSettings): Dialect {
  const isOpenAi =
    /(^|\.)api\.openai\.com$/.test(baseUrlOf(settings).hostname) ||
    /(^|\/)(gpt-[5-9]|o[1-9])([-.]|$)/.test(settings.model);
  const { provider } = settings;
  return { client: provider === "openai-compatible" && isOpenAi ? "openai" : provider, format: FORMATS[0] };
}

/** What to try after a rejected request, which is not paid for. An Azure deployment's name hides its model. */
function adapt({ client, format }: Dialect, { status, detail }: Fault, retries: number): Dialect | null {
  if (![400, 422, 500, 501].includes(status!)) return null;
  if (
    client !== "anthropic" &&
    detail.includes("max_completion_tokens") &&
    /unsupported|not (supported|permitted)|unrecognized|unknown|extra/i.test(detail)
  )
    return { client: client === "openai" ? "openai-compatible" : "openai", format };
  if (format === "text") return null;
  if (ABOUT_FORMAT.test(detail)) {
    if (client === "anthropic") return { client, format: "text" };
    const isSkipped = client === "openai" && format === "json_schema";
    return { client, format: FORMATS[FORMATS.indexOf(format) + (isSkipped ? 2 : 1)]! };
  }
  // A server that gives no reason may still take a request with no format.
  const isUnexplained = status! < 500 ? !ABOUT_SOMETHING_ELSE.test(detail) : retries === MAX_RETRIES;
  return isUnexplained ? { client, format: "text" } : null;
}

function generate(settings: ModelSettings, { client, format }: Dialect, call: Call): Promise<Reply> {
  const { origin, pathname, search } = baseUrlOf(settings);
  const common = {
    baseURL: origin + pathname,
    apiKey: settings.apiKey ?? "",
    // The query, such as Azure's api-version, belongs after the path that the client adds.
    fetch: (async (url: string, init) => {
      try {
        const response = await outboundFetch(url + search, init);
        // Read here, so that a body that breaks off is told from a malformed one.
        return new Response(response.body && (await response.arrayBuffer()), {
          status: response.status,
          statusText: response.statusText,
          headers: [...response.headers],
        });
      } catch (cause) {
        throw new NoConnection(connectionFault(cause, url));
      }
    }) as typeof fetch,
  };
  const { system, messages, schema, deadline } = call;
  const { model, maxOutputTokens } = settings;
  const json = { type: "json" as const, ...(format === "json_schema" && { schema: schema as JSONSchema7 }) };
  const request = {
    ...{ system, messages, abortSignal: deadline, maxRetries: 0 },
    // Output.object would throw on a reply that can be repaired, and lose why the model stopped.
    output:
      format === "text" ? undefined : Object.assign(Output.text(), { responseFormat: Promise.resolve(json) }),
  };
  if (client === "anthropic") {
    const providerOptions = { anthropic: { structuredOutputMode: "outputFormat" } };
    return generateText({
      ...request,
      model: createAnthropic(common)(model),
      maxOutputTokens,
      providerOptions,
    });
  }
  if (client === "openai") {
    // OpenAI takes the system role for all its models, and not every gateway takes the developer role.
    const providerOptions = { openai: { maxCompletionTokens: maxOutputTokens, systemMessageMode: "system" } };
    return generateText({ ...request, model: createOpenAI(common).chat(model), providerOptions });
  }
  const compatible = createOpenAICompatible({
    ...common,
    name: "compatible",
    supportsStructuredOutputs: true,
    transformRequestBody: (body) =>
      format === "json_object with schema"
        ? { ...body, response_format: { type: "json_object", schema } }
        : body,
  });
  return generateText({ ...request, model: compatible(model), maxOutputTokens });
}

/** One reply. It retries temporary errors, and finds and remembers the dialect that the server takes. */
export async function callModel(settings: ModelSettings, call: Call): Promise<Reply> {
  const key = [settings.provider, settings.baseUrl, settings.model].join(" ");
  const known = dialects.get(key);
  let dialect = known ?? firstGuess(settings);
  const tried = new Set<string>();
  for (let retries = 0; ;) {
    try {
      const reply = await generate(settings, dialect, call);
      if (dialect !== known) dialects.set(key, dialect);
      return reply;
    } catch (error) {
      if (call.deadline.aborted) throw timedOut(settings);
      const fault = faultOf(settings, error);
      tried.add(stringifyJson(dialect));
      const next = adapt(dialect, fault, retries);
      if (next && !tried.has(stringifyJson(next))) {
        dialect = next;
        continue;
      }
      const wait = fault.retryAfterMs ?? SECOND * 2 ** retries;
      if (!fault.isTemporary || retries++ === MAX_RETRIES || wait > MAX_WAIT) throw fault.refusal;
      await sleep(wait, null, { signal: call.deadline }).catch(() => Promise.reject(fault.refusal));
    }
  }
}
