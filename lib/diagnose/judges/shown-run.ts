import { tryJson } from "@/lib/diagnose/checks/content";
import { readConversation, type ChatMessage } from "@/lib/observe/traces/conversation";
import type { StepInput } from "@/lib/observe/traces/trace-input";
import { isJsonObject, stringifyJson } from "@/lib/platform/core/json";
import { cut } from "@/lib/platform/core/text";

/** All of a trace that a judge may draw on. Its version, context, times and outcome are not among it. */
export interface RunContent {
  task: string | null;
  input: unknown;
  output: unknown;
  steps: unknown;
}

interface ShownTurn {
  input: string[];
  toolCalls: string[];
  output: string;
}

/** In characters. A turn's tool calls get four times as many, and an earlier turn gets an eighth of all. */
const TEXT_LIMIT = 8000;
const MIN_ITEM = 250;

/** Members of a request or a response that tell one version from another. */
const TELLING = /^(model(_?(id|name))?|system(_?(prompt|fingerprint))?|instructions|config(_?version)?)$/i;

const asText = (value: unknown): string =>
  value == null ? "" : typeof value === "string" ? value : stringifyJson(value);
const parsed = (value: unknown): unknown =>
  typeof value === "string" && /^\s*[[{]/.test(value) ? (tryJson(value) ?? value) : value;
const isSystemMessage = (value: unknown): boolean =>
  isJsonObject(value) && (value.role === "system" || value.role === "developer");
const stepsOf = (run: RunContent) => (run.steps ?? []) as StepInput[];

function messagesIn(recorded: unknown): ChatMessage[] | undefined {
  const value = parsed(recorded);
  const choice = isJsonObject(value) && Array.isArray(value.choices) ? value.choices[0] : null;
  const messages = readConversation(isJsonObject(choice) ? choice.message : value);
  // A record such as {"role": "admin", "name": "Ada"} is data, though it reads as a message.
  const isChat = messages?.some(({ role, text }) => role === "assistant" || text);
  return isChat ? messages!.filter((message) => !isSystemMessage(message)) : undefined;
}

function blindText(recorded: unknown): string {
  const value = parsed(recorded);
  if (typeof value !== "object" || value === null) return asText(recorded);
  // A list may be the arguments of a call.
  const outermost = new Set<unknown>([value].flat());
  return (
    stringifyJson(value, function (this: unknown, name, member) {
      return isSystemMessage(member) || (outermost.has(this) && TELLING.test(name)) ? undefined : member;
    }) ?? ""
  );
}

/** Where a run has no output, its last model call stands in. */
function outputOf(run: RunContent): unknown {
  const last = stepsOf(run).findLast(({ kind }) => kind !== "other");
  return run.output ?? (last?.kind === "llm" ? last.output : null);
}

/** The agent's last words, whole. An output that is no conversation is given as `write` writes it. */
export function replyOf(run: RunContent, write: (output: unknown) => string = asText): string {
  const messages = messagesIn(outputOf(run));
  if (!messages) return write(outputOf(run));
  return messages.at(-1)?.role === "assistant" ? messages.at(-1)!.text : "";
}

export function hasContent(run: RunContent): boolean {
  return [run, ...stepsOf(run)].some(({ input, output }) => input != null || output != null);
}

function messageLine({ role, text, toolCalls }: ChatMessage): string {
  const calls = toolCalls.map(({ name, input }) => `[calls ${name}(${asText(input)})]`);
  return `${role}: ${[text, ...calls].filter(Boolean).join(" ")}`;
}

/** What came before the reply. */
function inputOf(run: RunContent): string[] {
  const answered = messagesIn(outputOf(run)) ?? [];
  const leading = answered.at(-1)?.role === "assistant" ? answered.slice(0, -1) : answered;
  if (leading.some(({ role }) => role === "user")) return leading.map(messageLine);
  // A model call's prompt counts only as messages, since as plain text it holds the system prompt too.
  const asked = messagesIn(run.input ?? stepsOf(run).find(({ kind }) => kind === "llm")?.input);
  const lines = asked?.map(messageLine) ?? [blindText(run.input ?? run.task)];
  return [...lines, ...leading.map(messageLine)];
}

/** Keeps both ends of a list that is too long, and passes the room that short items leave to long ones. */
function fit(items: string[], limit: number): string[] {
  const half = Math.max(1, Math.floor(limit / MIN_ITEM / 2));
  const over = items.length - 2 * half;
  const kept = over > 0 ? [...items.slice(0, half), `[${over} more left out]`, ...items.slice(-half)] : items;
  let [left, each] = [limit, limit];
  for (const [index, length] of kept
    .map((item) => item.length)
    .sort((a, b) => a - b)
    .entries()) {
    each = Math.floor(left / (kept.length - index));
    if (length > each) break;
    left -= length;
  }
  return kept.map((item) => cut(item, each));
}

function showTurn(run: RunContent, limit: number): ShownTurn {
  const calls = stepsOf(run)
    .filter(({ kind }) => kind === "tool")
    .map(({ name, input, output, error }) => {
      const result = error ? `failed: ${error}` : `returned: ${asText(output)}`;
      return `${name}(${cut(asText(input), limit / 4)}) ${result}`;
    });
  return {
    input: fit(inputOf(run), limit),
    toolCalls: fit(calls, 4 * limit),
    output: cut(replyOf(run, blindText), limit),
  };
}

/** What a model is shown of a run: bounded, and with nothing that names its version. */
export function showRun(
  run: RunContent,
  earlier: RunContent[] = [],
): ShownTurn & { earlierTurns?: ShownTurn[] } {
  return {
    ...(earlier.length > 0 && { earlierTurns: earlier.map((turn) => showTurn(turn, TEXT_LIMIT / 8)) }),
    ...showTurn(run, TEXT_LIMIT),
  };
}
