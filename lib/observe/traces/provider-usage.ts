import { isJsonObject, type JsonObject } from "@/lib/platform/core/json";

/** Token counts as someone reported them, where a part may be inside its total or beside it. */
export interface ReportedTokens {
  inputTokens?: number;
  outputTokens?: number;
  cacheReadTokens?: number;
  cacheWriteTokens?: number;
  reasoningTokens?: number;
  totalTokens?: number;
}

/** What the source's own convention says, for when the counts cannot tell. */
export interface Beside {
  cache?: boolean;
  reasoning?: boolean;
}

/**
 * Makes cached tokens part of the input, and reasoning tokens part of the output. A part is beside its total if
 * it is larger than that, or the grand total only adds up with it, or else if its source is known to put it there.
 */
export function withPartsInside(
  { totalTokens, ...tokens }: ReportedTokens,
  beside: Beside = {},
): Omit<ReportedTokens, "totalTokens"> {
  const { inputTokens, outputTokens, cacheReadTokens = 0, cacheWriteTokens = 0 } = tokens;
  const [cached, reasoning] = [cacheReadTokens + cacheWriteTokens, tokens.reasoningTokens ?? 0];
  const surplus = (totalTokens ?? NaN) - (inputTokens ?? 0) - (outputTokens ?? 0);
  const both = surplus === cached + reasoning;
  const isReasoningBeside = beside.reasoning || both || (surplus === reasoning && surplus !== cached);
  const isCacheBeside = beside.cache || both || (surplus === cached && !isReasoningBeside);
  const add = (total: number, part: number) => Math.min(total + part, Number.MAX_SAFE_INTEGER);
  if (inputTokens !== undefined && (isCacheBeside || cached > inputTokens))
    tokens.inputTokens = add(inputTokens, cached);
  if (outputTokens !== undefined && (isReasoningBeside || reasoning > outputTokens))
    tokens.outputTokens = add(outputTokens, reasoning);
  return tokens;
}

/** Ours first. Then OpenAI, Anthropic, Gemini, Bedrock, DeepSeek, the AI SDK and LangChain, in either letter case. */
const NAMES: Record<keyof ReportedTokens, string[]> = {
  inputTokens: ["inputTokens", "promptTokens", "promptTokenCount"],
  outputTokens: ["outputTokens", "completionTokens", "candidatesTokenCount", "responseTokenCount"],
  cacheReadTokens: [
    "cacheReadTokens",
    "promptTokensDetails.cachedTokens",
    "inputTokensDetails.cachedTokens",
    "cacheReadInputTokens",
    "cachedContentTokenCount",
    "promptCacheHitTokens",
    "inputTokenDetails.cacheReadTokens",
    "cachedInputTokens",
    "inputTokenDetails.cacheRead",
  ],
  cacheWriteTokens: [
    "cacheWriteTokens",
    "promptTokensDetails.cacheWriteTokens",
    "inputTokensDetails.cacheWriteTokens",
    "cacheCreationInputTokens",
    "cacheWriteInputTokens",
    "inputTokenDetails.cacheWriteTokens",
    "inputTokenDetails.cacheCreation",
  ],
  reasoningTokens: [
    "reasoningTokens",
    "completionTokensDetails.reasoningTokens",
    "outputTokensDetails.reasoningTokens",
    "outputTokensDetails.thinkingTokens",
    "thoughtsTokenCount",
    "outputTokenDetails.reasoningTokens",
    "outputTokenDetails.reasoning",
  ],
  totalTokens: ["totalTokens", "totalTokenCount"],
};

const inBothCases = (name: string): string[][] =>
  [name, name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`)].map((path) => path.split("."));

const PATHS = Object.entries(NAMES).map(
  ([field, names]) => [field as keyof ReportedTokens, names.flatMap(inBothCases)] as const,
);

function countIn(usage: JsonObject, paths: string[][]): number | undefined {
  for (const [name, inner] of paths) {
    const outer = usage[name!];
    const value = inner === undefined ? outer : isJsonObject(outer) ? outer[inner] : undefined;
    if (Number.isSafeInteger(value) && (value as number) >= 0) return value as number;
  }
  return undefined;
}

const CACHE_BESIDE = ["cacheReadInputTokens", "cacheCreationInputTokens", "cacheWriteInputTokens"].flatMap(
  inBothCases,
);
const GEMINI_THOUGHTS = inBothCases("thoughtsTokenCount");
const GEMINI_TOOL_USE = inBothCases("toolUsePromptTokenCount");
const PROMPT_TOKENS = inBothCases("promptTokens");

const OWN_NAMES = new Set([
  "inputTokens",
  "outputTokens",
  "cacheReadTokens",
  "cacheWriteTokens",
  "reasoningTokens",
  "costUsd",
]);

/** Most usage has only our names, and parts that fit in their totals. */
function needsNoReading(usage: JsonObject): boolean {
  const { inputTokens, outputTokens, cacheReadTokens, cacheWriteTokens, reasoningTokens } = usage;
  const fits = (total: unknown, part: unknown, other: unknown = 0) =>
    typeof total === "number" &&
    typeof part === "number" &&
    typeof other === "number" &&
    part + other <= total;
  return (
    Object.keys(usage).every((name) => OWN_NAMES.has(name)) &&
    fits(inputTokens ?? 0, cacheReadTokens ?? 0, cacheWriteTokens ?? 0) &&
    fits(outputTokens ?? 0, reasoningTokens ?? 0)
  );
}

/** Adds our names to a usage object in a provider's shape. What is wrong under our names stays, to be refused. */
export function readProviderUsage(usage: unknown): unknown {
  if (!isJsonObject(usage)) return usage;
  if (needsNoReading(usage)) return usage;

  const reported: ReportedTokens = {};
  for (const [field, paths] of PATHS) {
    const own = usage[field];
    if (field !== "totalTokens" && own != null && countIn(usage, [[field]]) === undefined) return usage;
    const count = countIn(usage, paths);
    if (count !== undefined) reported[field] = count;
  }
  const has = (paths: string[][]) => countIn(usage, paths) !== undefined;
  if (reported.inputTokens !== undefined) reported.inputTokens += countIn(usage, GEMINI_TOOL_USE) ?? 0;
  // Gemini leaves out a count of zero, as when it thought and gave no answer.
  if (has(GEMINI_THOUGHTS)) reported.outputTokens ??= 0;
  const addsUp = reported.totalTokens === (reported.inputTokens ?? 0) + (reported.outputTokens ?? 0);
  return {
    ...usage,
    ...withPartsInside(reported, {
      // LiteLLM repeats Anthropic's names beside OpenAI's, whose prompt tokens have the cached ones in them.
      cache: has(CACHE_BESIDE) && !has(PROMPT_TOKENS) && !addsUp,
      reasoning: has(GEMINI_THOUGHTS) && !addsUp,
    }),
  };
}
