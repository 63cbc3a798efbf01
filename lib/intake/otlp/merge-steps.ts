import { isDeepStrictEqual } from "node:util";
import type { StepInput } from "@/lib/observe/traces/trace-input";
import { groupBy } from "@/lib/platform/core/collections";

/** Starts are kept in whole milliseconds, and the SDK and OpenTelemetry read different clocks. */
const SLACK_MS = 3;
/** What the TypeScript SDK calls a model call that it saw in a stream. Its times are those of the reader. */
const SEEN_IN_STREAM = "streamText";
const MAX_COMPARED = 200;

const startOf = (step: StepInput): number => step.startedAt ?? NaN;
const endOf = (step: StepInput): number => startOf(step) + (step.durationMs ?? Infinity);
const encloses = (outer: StepInput, inner: StepInput): boolean =>
  startOf(outer) - SLACK_MS <= startOf(inner) && endOf(inner) <= endOf(outer) + SLACK_MS;
const tokensOf = ({ usage }: StepInput): number => (usage?.inputTokens ?? 0) + (usage?.outputTokens ?? 0);
const isStreamed = ({ kind, name }: StepInput): boolean => kind === "llm" && name === SEEN_IN_STREAM;
const callKey = ({ kind, name }: StepInput): string => (kind === "tool" ? `tool ${name}` : kind);

/** The steps among `open`, which are alike in kind and name, that record the same work as `own`. */
function sameWork(own: StepInput, open: StepInput[], inStream: boolean): StepInput[] {
  const first = open.findIndex((step) => endOf(step) + SLACK_MS >= startOf(own));
  const near = (first < 0 ? [] : open.slice(first, first + MAX_COMPARED)).filter(
    (step) => encloses(own, step) || encloses(step, own),
  );
  if (own.kind === "tool") {
    const hasItsInput = (step: StepInput) => isDeepStrictEqual(step.input, own.input);
    const streamed = inStream ? open.slice(0, MAX_COMPARED) : [];
    const found =
      near.find(hasItsInput) ?? streamed.find(hasItsInput) ?? near[0] ?? streamed.find((s) => !s.input);
    return found ? [found] : [];
  }
  const tokens = tokensOf(own);
  const candidates = isStreamed(own) ? [...near, ...open.slice(0, MAX_COMPARED)] : near;
  const equal = candidates.find((step) => tokens > 0 && tokensOf(step) === tokens);
  if (equal) return [equal];
  const inside = near.filter((step) => encloses(own, step));
  const total = inside.reduce((sum, step) => sum + tokensOf(step), 0);
  if (!isStreamed(own) && inside.length > 1 && (!tokens || !total || total === tokens)) return inside;
  return candidates.filter((step) => !tokens || !tokensOf(step)).slice(0, 1);
}

function filledIn(step: StepInput, own: StepInput): StepInput {
  const costUsd = own.usage?.costUsd ?? step.usage?.costUsd;
  const usage = tokensOf(step) > 0 ? { ...step.usage, costUsd } : (own.usage ?? step.usage);
  return {
    ...step,
    input: step.input ?? own.input,
    output: step.output ?? own.output,
    error: step.error ?? own.error,
    model: step.model ?? own.model,
    usage,
  };
}

/**
 * A run's own steps with those from its spans, in the order of their starts. A call that both recorded counts
 * once: as its span, with whatever only the run's own step knew.
 */
export function mergeSteps(own: StepInput[], traced: StepInput[]): StepInput[] {
  const merged = new Map(traced.map((step) => [step.id, step]));
  const fresh = own.filter((step) => !merged.has(step.id));
  const known = new Set(own.map((step) => step.id));
  const enclosing = new Set(traced.flatMap((step) => (step.kind === "llm" ? step.parentId : [])));
  const open = groupBy(
    traced.filter(
      (step) =>
        step.kind !== "other" && !known.has(step.id) && !(step.kind === "llm" && enclosing.has(step.id)),
    ),
    callKey,
  );
  const inStream = fresh.some(isStreamed);
  const replaced = new Map<StepInput["id"], StepInput["id"]>();

  const kept = fresh.flatMap((step): StepInput[] => {
    const alike = open.get(callKey(step)) ?? [];
    const same = sameWork(step, alike, inStream);
    for (const other of same) alike.splice(alike.indexOf(other), 1);
    const [only, ...more] = same;
    if (!only) return [step];
    // A step around several model calls is no call itself.
    if (more.length > 0) return [{ ...step, kind: "other", usage: same.some(tokensOf) ? null : step.usage }];
    merged.set(only.id, filledIn(only, step));
    if (step.id) replaced.set(step.id, only.id);
    return [];
  });

  const steps = [...merged.values(), ...kept];
  const ids = new Set(steps.map((step) => step.id));
  return steps
    .map((step) => {
      const parentId = replaced.get(step.parentId) ?? step.parentId;
      return { ...step, parentId: ids.has(parentId) ? parentId : null };
    })
    .sort((a, b) => (a.startedAt ?? 0) - (b.startedAt ?? 0));
}
