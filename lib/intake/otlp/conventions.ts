export type Role = "agent" | "llm" | "tool" | "other";

export type Field =
  | "agentName"
  | "toolName"
  | "model"
  | "inputTokens"
  | "outputTokens"
  | "cacheReadTokens"
  | "cacheWriteTokens"
  | "reasoningTokens"
  | "reasoningBesideOutput"
  | "totalTokens"
  | "costUsd"
  | "input"
  | "output"
  | "finishReason"
  | "toolDefinitions"
  | "toolSchema"
  | "sessionId";

/**
 * How one family of instrumentation names things. In `fields` the first attribute that a span has wins, and a
 * name that ends in a dot stands for a list that is flattened under it.
 */
export interface Convention {
  /** For each attribute that tells a span's role, its values. "*" is any other value. */
  roles: Record<string, Record<string, Role>>;
  fields: Partial<Record<Field, string[]>>;
}

const vercelAiSdk: Convention = {
  roles: {
    "ai.operationId": {
      "ai.generateText": "agent",
      "ai.streamText": "agent",
      "ai.generateObject": "agent",
      "ai.streamObject": "agent",
      "ai.generateText.doGenerate": "llm",
      "ai.streamText.doStream": "llm",
      "ai.generateObject.doGenerate": "llm",
      "ai.streamObject.doStream": "llm",
      "ai.embed.doEmbed": "llm",
      "ai.embedMany.doEmbed": "llm",
      "ai.toolCall": "tool",
      "*": "other",
    },
  },
  fields: {
    agentName: ["ai.telemetry.functionId"],
    toolName: ["ai.toolCall.name"],
    model: ["ai.response.model", "ai.model.id"],
    inputTokens: ["ai.usage.inputTokens", "ai.usage.promptTokens", "ai.usage.tokens"],
    outputTokens: ["ai.usage.outputTokens", "ai.usage.completionTokens"],
    cacheReadTokens: ["ai.usage.inputTokenDetails.cacheReadTokens", "ai.usage.cachedInputTokens"],
    cacheWriteTokens: ["ai.usage.inputTokenDetails.cacheWriteTokens"],
    reasoningTokens: ["ai.usage.outputTokenDetails.reasoningTokens", "ai.usage.reasoningTokens"],
    totalTokens: ["ai.usage.totalTokens"],
    input: ["ai.prompt.messages", "ai.prompt", "ai.toolCall.args", "ai.toolCall.input"],
    output: [
      "ai.response.text",
      "ai.response.object",
      "ai.response.toolCalls",
      "ai.result.text",
      "ai.toolCall.result",
      "ai.toolCall.output",
    ],
    finishReason: ["ai.response.finishReason"],
    toolDefinitions: ["ai.prompt.tools"],
    sessionId: ["ai.telemetry.metadata.sessionId"],
  },
};

const openInference: Convention = {
  roles: {
    "openinference.span.kind": {
      AGENT: "agent",
      LLM: "llm",
      EMBEDDING: "llm",
      TOOL: "tool",
      RETRIEVER: "tool",
      "*": "other",
    },
  },
  fields: {
    agentName: ["agent.name"],
    toolName: ["tool.name"],
    model: ["llm.model_name", "embedding.model_name"],
    inputTokens: ["llm.token_count.prompt"],
    outputTokens: ["llm.token_count.completion"],
    cacheReadTokens: ["llm.token_count.prompt_details.cache_read"],
    cacheWriteTokens: ["llm.token_count.prompt_details.cache_write"],
    reasoningTokens: ["llm.token_count.completion_details.reasoning"],
    totalTokens: ["llm.token_count.total"],
    costUsd: ["llm.cost.total"],
    input: ["llm.input_messages.", "input.value"],
    output: ["llm.output_messages.", "output.value", "retrieval.documents."],
    finishReason: ["llm.finish_reason"],
    toolDefinitions: ["llm.tools."],
    toolSchema: ["tool.parameters"],
    sessionId: ["session.id"],
  },
};

const openLlmetry: Convention = {
  roles: {
    "traceloop.span.kind": { workflow: "agent", agent: "agent", tool: "tool", "*": "other" },
    "llm.request.type": { "*": "llm" },
  },
  fields: {
    agentName: ["traceloop.entity.name"],
    toolName: ["traceloop.entity.name"],
    inputTokens: ["llm.usage.prompt_tokens"],
    outputTokens: ["llm.usage.completion_tokens"],
    reasoningTokens: ["llm.usage.reasoning_tokens"],
    totalTokens: ["llm.usage.total_tokens"],
    input: ["traceloop.entity.input", "gen_ai.prompt.", "llm.prompts."],
    output: ["traceloop.entity.output", "gen_ai.completion.", "llm.completions."],
    sessionId: ["traceloop.association.properties.session_id"],
  },
};

const genAi: Convention = {
  roles: {
    "gen_ai.operation.name": {
      invoke_agent: "agent",
      invoke_workflow: "agent",
      chat: "llm",
      text_completion: "llm",
      generate_content: "llm",
      embeddings: "llm",
      execute_tool: "tool",
      retrieval: "tool",
      "*": "other",
    },
    "gen_ai.tool.name": { "*": "tool" },
    "gen_ai.request.model": { "*": "llm" },
    "gen_ai.agent.name": { "*": "agent" },
    "gen_ai.system": { "*": "llm" },
  },
  fields: {
    agentName: ["gen_ai.agent.name", "gen_ai.workflow.name"],
    toolName: ["gen_ai.tool.name"],
    model: ["gen_ai.response.model", "gen_ai.request.model"],
    inputTokens: ["gen_ai.usage.input_tokens", "gen_ai.usage.prompt_tokens"],
    outputTokens: ["gen_ai.usage.output_tokens", "gen_ai.usage.completion_tokens"],
    // After the convention's own, the names of OpenLLMetry, Strands, Mastra and Pydantic AI.
    cacheReadTokens: [
      "gen_ai.usage.cache_read.input_tokens",
      "gen_ai.usage.cache_read_input_tokens",
      "gen_ai.usage.cached_input_tokens",
      "gen_ai.usage.details.cache_read_tokens",
    ],
    cacheWriteTokens: [
      "gen_ai.usage.cache_write.input_tokens",
      "gen_ai.usage.cache_creation.input_tokens",
      "gen_ai.usage.cache_creation_input_tokens",
      "gen_ai.usage.cache_write_input_tokens",
      "gen_ai.usage.cache_write_tokens",
      "gen_ai.usage.details.cache_write_tokens",
    ],
    reasoningTokens: [
      "gen_ai.usage.reasoning.output_tokens",
      "gen_ai.usage.reasoning_tokens",
      "gen_ai.usage.details.reasoning_tokens",
      "gen_ai.usage.details.thoughts_tokens",
    ],
    // Older releases of Google ADK pass Gemini's counts on as they come.
    reasoningBesideOutput: ["gen_ai.usage.experimental.reasoning_tokens"],
    totalTokens: ["gen_ai.usage.total_tokens"],
    costUsd: ["gen_ai.usage.cost"],
    input: ["gen_ai.input.messages", "gen_ai.prompt", "gen_ai.tool.call.arguments"],
    output: ["gen_ai.output.messages", "gen_ai.completion", "gen_ai.tool.call.result"],
    finishReason: ["gen_ai.response.finish_reasons"],
    toolDefinitions: ["gen_ai.tool.definitions"],
    sessionId: ["gen_ai.conversation.id"],
  },
};

/** What Pydantic AI, Mastra, Strands and Google ADK put beside GenAI's attributes. */
const genAiAdditions: Convention = {
  roles: {},
  fields: {
    input: ["pydantic_ai.all_messages", "mastra.agent_run.input", "gcp.vertex.agent.tool_call_args"],
    output: [
      "final_result",
      "mastra.agent_run.output",
      "mastra.model_step.output",
      "gcp.vertex.agent.tool_response",
      "gcp.vertex.agent.llm_response",
    ],
    toolSchema: ["gen_ai.tool.json_schema"],
  },
};

/** The general one follows the others, since they add its attributes to spans of every role. */
export const CONVENTIONS = [vercelAiSdk, openInference, openLlmetry, genAi, genAiAdditions];

/** Where frameworks put attributes that their user passed in, `ratchet.*` among them. */
export const METADATA_PREFIXES = [
  "",
  "ai.telemetry.metadata.",
  "ai.settings.context.",
  "mastra.metadata.",
  "traceloop.association.properties.",
];

/** Marks the imported spans of a tool in which a trace is a record of its own, and is always one run. */
export const TRACE_PART = "ratchet.import.part";

/** What a session is called there. */
export const SESSION_KEYS = ["sessionId", "session_id", "session.id", "threadId", "thread_id"];

/** What the end user is called, as an attribute or in a framework's metadata. */
export const USER_KEYS = [
  "ratchet.user_id",
  "user.id",
  "enduser.id",
  "langfuse.user.id",
  "userId",
  "user_id",
];

/** Exceptions by which a framework pauses or hands over, or a reader leaves a stream. They end a span in ERROR, and fail nothing. */
export const CONTROL_FLOW =
  /^(?:[\w.]+\.)?(GraphInterrupt|NodeInterrupt|ParentCommand|GraphBubbleUp|GeneratorExit)\b/;
