import { isJsonObject, type Json, type JsonObject } from "@/lib/platform/core/json";
import { cut, storable } from "@/lib/platform/core/text";
import { withPartsInside } from "@/lib/observe/traces/provider-usage";
import type { Usage } from "@/lib/observe/traces/trace";
import { amount, find, label, parsed, roleOf } from "./attributes";
import {
  CONTROL_FLOW,
  METADATA_PREFIXES,
  SESSION_KEYS,
  USER_KEYS,
  TRACE_PART,
  type Field,
  type Role,
} from "./conventions";
import type { Attributes, RawSpan } from "./read-request";
import { contentOf, firstTask, type Content } from "./span-content";

/** What `ratchet.*` attributes say. */
export interface Overrides {
  runId?: string;
  agentId?: string;
  configVersion?: number;
  success?: boolean;
}

/** What Ratchet keeps of a span, whichever convention it followed. Unknown values are left out. */
export interface Span
  extends Content, Pick<RawSpan, "id" | "parentId" | "name" | "isEntry" | "startedAt" | "durationMs"> {
  /** Missing on a span that has nothing to do with AI. */
  role?: Role;
  /** A step inside a LangGraph graph, whatever its role claims. */
  isGraphNode?: boolean;
  /** Google ADK's span around all the agents that answer one message. */
  isInvocation?: boolean;
  /** An evaluator or a judge, which is no part of what the agent did. */
  isEvaluator?: boolean;
  isRetriever?: boolean;
  /** An imported record of a whole trace, or a span directly in it. */
  part?: "trace" | "top";
  isMcp?: boolean;
  /** An agent of smolagents, which makes its model calls inside spans for its steps. */
  worksInSteps?: boolean;
  agentName?: string;
  /** The agent's name, where the instrumentation has no attribute for it. */
  impliedName?: string;
  scope?: string;
  finishReason?: string;
  toolCallId?: string;
  /** A crew's, for when no model call is traced. */
  firstTask?: Json;
  logged?: LoggedContent[];
  /** Its agent stores no content, and so what is logged for it later is dropped too. */
  contentDropped?: boolean;
  droppedAttributes?: number;
  service?: string;
  model?: string;
  sessionId?: string;
  userId?: string;
  error?: string;
  usage?: Partial<Usage>;
  overrides: Overrides;
  resourceOverrides: Overrides;
  /** The agents that its sender is limited to, and so the only ones of whose runs it can be a part. */
  senderScope?: string[];
}

/** The content of one log event. */
export interface LoggedContent extends Content {
  id: string;
  time: number;
}

const USER_ATTRIBUTES = USER_KEYS.map(
  (key) => [key, METADATA_PREFIXES.map((prefix) => prefix + key)] as const,
);

const passedIn = (
  attributes: Attributes,
  metadata: JsonObject,
  name: string,
  prefixes = METADATA_PREFIXES,
): Json | undefined =>
  prefixes.map((prefix) => attributes.get(prefix + name)).find((value) => value != null) ?? metadata[name];

function sessionOf(attributes: Attributes, metadata: JsonObject): string | undefined {
  // A bare `thread_id` attribute may be a thread of the process.
  const prefixes = METADATA_PREFIXES.filter(Boolean);
  const passed = SESSION_KEYS.map((key) => label(passedIn(attributes, metadata, key, prefixes)));
  return label(find(attributes, "sessionId")) ?? passed.find(Boolean);
}

function userOf(attributes: Attributes, metadata: JsonObject): string | undefined {
  for (const [key, spellings] of USER_ATTRIBUTES) {
    const id = label(
      spellings.map((name) => attributes.get(name)).find((value) => value != null) ?? metadata[key],
    );
    if (id) return id;
  }
}

function usageOf(attributes: Attributes): Span["usage"] {
  const tokens = (field: Field) => {
    const count = amount(find(attributes, field), Number.MAX_SAFE_INTEGER);
    return count === undefined ? undefined : Math.round(count);
  };
  const [inputTokens, outputTokens] = [tokens("inputTokens"), tokens("outputTokens")];
  const costUsd = amount(find(attributes, "costUsd"), 1e9);
  if ((inputTokens ?? outputTokens ?? costUsd) === undefined) return undefined;
  const reasoningTokens = tokens("reasoningTokens");
  const reported = {
    inputTokens,
    outputTokens,
    cacheReadTokens: tokens("cacheReadTokens"),
    cacheWriteTokens: tokens("cacheWriteTokens"),
    reasoningTokens: reasoningTokens ?? tokens("reasoningBesideOutput"),
    totalTokens: tokens("totalTokens"),
  };
  return {
    ...withPartsInside(reported, { reasoning: reasoningTokens !== reported.reasoningTokens }),
    costUsd,
  };
}

function finishReasonOf({ attributes, events }: RawSpan): string | undefined {
  const choice = events.findLast(({ name }) => name === "gen_ai.choice");
  const reasons = parsed(find(attributes, "finishReason") ?? choice?.attributes.get("finish_reason"));
  return label(Array.isArray(reasons) ? reasons.at(-1) : reasons)?.toLowerCase();
}

/** LlamaIndex prints the name last in the event that starts a turn. One that has none is called "Agent". */
function printedName(input: Json | undefined): string | undefined {
  const event = isJsonObject(input) && typeof input.ev === "string" ? input.ev.slice(-300) : "";
  const name = /current_agent_name=(['"])([^'"]+)\1\)$/.exec(event)?.[2];
  return name === "Agent" ? undefined : label(name);
}

/** CrewAI and smolagents name a span for the agent, or for its class if it has no name. */
function impliedName({ name, attributes }: RawSpan): string | undefined {
  if (name.endsWith(".setup_agent")) return printedName(parsed(attributes.get("input.value")));
  if (!attributes.has("crew_key") && !attributes.has("smolagents.max_steps")) return undefined;
  const own = /^(.{1,200})\.(?:run|a?kickoff(?:_async)?)$/.exec(name)?.[1];
  return own && !/^(crew(_[\da-f-]{8,})?|CodeAgent|ToolCallingAgent)$/i.test(own) ? label(own) : undefined;
}

function readOverrides(attributes: Attributes, metadata: JsonObject = {}): Overrides {
  const read = (name: string) => passedIn(attributes, metadata, name);
  const version = amount(label(read("ratchet.config_version"))?.replace(/^v/, ""), 2 ** 31 - 1);
  const success = read("ratchet.success");
  const word = typeof success === "object" ? "" : String(success).toLowerCase();
  return {
    runId: label(read("ratchet.run_id")),
    agentId: label(read("ratchet.agent_id")),
    configVersion: version && Number.isInteger(version) ? version : undefined,
    success: word === "true" || word === "1" ? true : word === "false" || word === "0" ? false : undefined,
  };
}

function errorOf({ failure, attributes, events }: RawSpan): string | undefined {
  if (failure === null) return undefined;
  const exception = events.findLast((event) => event.name === "exception")?.attributes;
  const type = label(exception?.get("exception.type") ?? attributes.get("error.type"));
  const thrown = exception?.get("exception.message");
  const message = (typeof thrown === "string" && thrown) || failure;
  if (CONTROL_FLOW.test(type ?? "") || CONTROL_FLOW.test(failure)) return undefined;
  const status = amount(
    attributes.get("http.response.status_code") ?? attributes.get("http.status_code"),
    599,
  );
  const words =
    [type && !message.startsWith(type) ? type : "", message].filter(Boolean).join(": ") ||
    "The span ended in error";
  return storable(cut(words, 8000)) + (status && status >= 400 ? ` (status ${status})` : "");
}

/** Evals never count in live metrics or rollouts. */
export function isEval({ resource, attributes }: Pick<RawSpan, "resource" | "attributes">): boolean {
  return [resource, attributes].some((set) =>
    [true, "true"].some((yes) => passedIn(set, {}, "ratchet.eval") === yes),
  );
}

export function toSpan(raw: RawSpan): Span {
  const { id, parentId, isEntry, startedAt, durationMs, attributes, resource } = raw;
  const kind = attributes.get("openinference.span.kind");
  const isInvocation = kind === "CHAIN" && /^invocation( \[|$)/.test(raw.name);
  const isCrew = kind === "CHAIN" && attributes.has("crew_key");
  // LlamaIndex marks this as a model call, and its lack of usage would make the run's cost unknown.
  const isPreparation = kind === "LLM" && raw.name.endsWith("._prepare_chat_with_tools");
  // Google ADK adds this after tools that ran side by side, each of which has its own span.
  const isSummary = attributes.get("gen_ai.tool.name") === "(merged tools)";
  const role = isInvocation || isCrew ? "agent" : isPreparation || isSummary ? "other" : roleOf(attributes);
  const anyMetadata = parsed(attributes.get("metadata"));
  const metadata = isJsonObject(anyMetadata) ? anyMetadata : {};
  return {
    id,
    parentId,
    isEntry,
    startedAt,
    durationMs,
    role,
    name: (role === "tool" && label(find(attributes, "toolName"))) || storable(cut(raw.name, 1000)),
    isGraphNode:
      "langgraph_node" in metadata ||
      attributes.has("traceloop.association.properties.langgraph_node") ||
      undefined,
    isInvocation: isInvocation || undefined,
    isEvaluator:
      kind === "EVALUATOR" ||
      attributes.get("mastra.span.type") === "scorer_run" ||
      (attributes.has("evaluator_name") && raw.name.startsWith("evaluator: ")) ||
      undefined,
    isRetriever: kind === "RETRIEVER" || attributes.get("gen_ai.operation.name") === "retrieval" || undefined,
    part: (["trace", "top"] as const).find((part) => part === attributes.get(TRACE_PART)),
    isMcp: attributes.has("mcp.method.name") || undefined,
    worksInSteps: attributes.has("smolagents.max_steps") || undefined,
    impliedName: impliedName(raw),
    scope: role === "llm" ? label(raw.scope) : undefined,
    finishReason: finishReasonOf(raw),
    droppedAttributes: raw.droppedAttributes || undefined,
    agentName:
      role === "agent"
        ? label(find(attributes, "agentName"))
        : label(attributes.get("gen_ai.agent.name") ?? attributes.get("ai.telemetry.functionId")),
    service: label(resource.get("service.name")),
    model: label(find(attributes, "model")),
    sessionId: sessionOf(attributes, metadata),
    userId: userOf(attributes, metadata) ?? userOf(resource, {}),
    error: errorOf(raw),
    ...contentOf(raw, role),
    toolCallId: role === "tool" ? label(attributes.get("gen_ai.tool.call.id")) : undefined,
    firstTask: isCrew ? firstTask(attributes) : undefined,
    usage: usageOf(attributes),
    overrides: readOverrides(attributes, metadata),
    resourceOverrides: readOverrides(resource),
  };
}
