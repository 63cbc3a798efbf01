import { AsyncLocalStorage } from "node:async_hooks";
import { errorText } from "./error-text.js";
import { MAX_VALUE_CHARS, snapshot } from "./snapshot.js";
import type { SpanAttributes, Step, StepHandle, StepOptions, Usage } from "./types.js";

const MAX_STEPS = 2000;
const MAX_USAGE_FIELDS = 40;
const MAX_LABEL_CHARS = 200;
// With the run's own fields, keeps a trace under the server's 32 MB even when JSON escapes every character.
const MAX_STEP_CONTENT_CHARS = 1_500_000;
// Work that a run left going is still its own, but a worker that it happened to start is not so for ever.
const MARKS_SPANS_AFTER_END_MS = 60_000;

interface Frame {
  recording: Recording;
  stepId?: string;
}

const frames = new AsyncLocalStorage<Frame[]>();

/** Ended runs are left out, or a run that schedules the next would keep all its ancestors in memory. */
function openFrames(): Frame[] {
  return frames.getStore()?.filter((frame) => frame.recording.open) ?? [];
}

export function isInsideRunOf(agentId: string): boolean {
  return openFrames().some((frame) => frame.recording.agentId === agentId);
}

/** The run that a span which starts here belongs to. */
export function recordingOfSpan(): Recording | undefined {
  return frames.getStore()?.findLast(({ recording }) => recording.marksSpans)?.recording;
}

/** Records a step of the current run. Outside a run it only calls the function. */
export async function step<Result>(
  options: StepOptions,
  fn: (step: StepHandle) => Result,
): Promise<Awaited<Result>> {
  const recording = openFrames().at(-1)?.recording;
  return await (recording ? recording.step(options, fn) : fn({}));
}

export function elapsedMs(since: number, until = performance.now()): number {
  return Math.round((until - since) * 1000) / 1000;
}

/** The steps of one run. */
export class Recording {
  readonly agentId: string;
  readonly steps: Step[] = [];
  droppedSteps = 0;
  /** Whether a span may have taken the attributes. */
  traced = false;
  /** Whether a span came from LangChain's queue of callbacks, which runs them all in the first one's context. */
  hasQueuedSpans = false;
  readonly #spanAttributes: SpanAttributes;
  #endedAt: number | undefined;
  #charsLeft = MAX_STEP_CONTENT_CHARS;
  /** The observed steps that the run's own code has not recorded too. */
  #observed: Set<Step> | undefined;

  constructor(agentId: string, spanAttributes: SpanAttributes) {
    this.agentId = agentId;
    this.#spanAttributes = spanAttributes;
  }

  takeSpanAttributes(): SpanAttributes {
    this.traced = true;
    return { ...this.#spanAttributes };
  }

  get open(): boolean {
    return this.#endedAt === undefined;
  }

  get marksSpans(): boolean {
    return this.#endedAt === undefined || performance.now() < this.#endedAt + MARKS_SPANS_AFTER_END_MS;
  }

  end(): void {
    this.#endedAt ??= performance.now();
  }

  enter<Result>(fn: () => Result, stepId?: string): Result {
    const outer = openFrames().filter((frame) => frame.recording !== this);
    return frames.run([...outer, { recording: this, stepId }], fn);
  }

  async step<Result>(options: StepOptions, fn: (step: StepHandle) => Result): Promise<Awaited<Result>> {
    const record = this.#adoptObserved(options) ?? this.#begin(options);
    if (!record) return await fn({});
    const handle: StepHandle = {};
    const start = performance.now();
    try {
      const output = await this.enter(() => fn(handle), record.id);
      record.output = this.#capture(output);
      return output;
    } catch (error) {
      record.error = this.#capture(errorText(error)) as string;
      throw error;
    } finally {
      record.durationMs = elapsedMs(start);
      record.model = label(handle.model) ?? record.model;
      record.usage = validUsage(handle.usage);
    }
  }

  /** Begins a step seen in a stream, unless the run's own code records that tool. */
  beginObserved(options: StepOptions): Step | undefined {
    const observed = (this.#observed ??= new Set());
    if (this.steps.some((step) => isSameTool(step, options) && !observed.has(step))) return undefined;
    const record = this.#begin(options);
    if (record) observed.add(record);
    return record;
  }

  /** `at` is on the clock of `Date.now()`. */
  endObserved(record: Step, at: number, ending: Pick<Step, "output" | "error" | "usage" | "model">): void {
    if (!this.#observed?.has(record)) return;
    record.durationMs = Math.max(0, at - Date.parse(record.startedAt));
    record.output = this.#capture(ending.output);
    record.error ??= this.#capture(ending.error) as string | undefined;
    record.model = label(ending.model);
    record.usage = validUsage(ending.usage);
  }

  /** A tool that records its own step may do so just after its call was seen in the stream. */
  #adoptObserved(options: StepOptions): Step | undefined {
    if (!this.#observed || !this.open) return undefined;
    for (const record of this.#observed) {
      if (record.durationMs !== undefined || !isSameTool(record, options)) continue;
      this.#observed.delete(record);
      return record;
    }
    return undefined;
  }

  #begin(options: StepOptions): Step | undefined {
    if (!this.open) return undefined;
    if (this.steps.length === MAX_STEPS) {
      this.droppedSteps++;
      return undefined;
    }
    // Untyped callers can pass anything, and one invalid step would have the whole trace rejected.
    const { kind, name, model, input } = { ...options };
    const record: Step = {
      id: String(this.steps.length + 1),
      parentId: frames.getStore()?.find((frame) => frame.recording === this)?.stepId,
      kind: kind === "llm" || kind === "tool" ? kind : "other",
      name: label(name) ?? "step",
      model: label(model),
      startedAt: new Date().toISOString(),
      input: this.#capture(input),
    };
    this.steps.push(record);
    return record;
  }

  #capture(value: unknown): unknown {
    const allowance = Math.min(MAX_VALUE_CHARS, this.#charsLeft);
    const budget = { chars: allowance };
    const copy = snapshot(value, budget);
    this.#charsLeft -= allowance - budget.chars;
    return copy;
  }
}

function isSameTool(step: Step, options: StepOptions | undefined): boolean {
  return step.kind === "tool" && options?.kind === "tool" && step.name === options.name;
}

function label(value: unknown): string | undefined {
  return typeof value === "string" && value !== "" ? value.slice(0, MAX_LABEL_CHARS) : undefined;
}

function validUsage(usage: Usage | undefined): Usage | undefined {
  if (!usage) return undefined;
  return { ...tokenCounts(usage), costUsd: amount(usage.costUsd) };
}

/** The counts in a usage object, and in its details. The server knows each provider's names. */
function tokenCounts(usage: object, isNested = false): Record<string, unknown> {
  const fields = Object.entries(usage).filter(([name]) => isNested || /token/i.test(name));
  return Object.fromEntries(
    fields.slice(0, MAX_USAGE_FIELDS).flatMap(([name, value]): [string, unknown][] => {
      // One of our own names that held an object would have the whole trace refused.
      const isDetails = !isNested && /details$/i.test(name) && typeof value === "object" && value !== null;
      const kept = isDetails ? tokenCounts(value, true) : count(value);
      return kept === undefined ? [] : [[name, kept]];
    }),
  );
}

function amount(value: unknown): number | undefined {
  return typeof value === "number" && value >= 0 && value < Infinity ? value : undefined;
}

function count(value: unknown): number | undefined {
  const tokens = amount(value);
  return tokens === undefined ? undefined : Math.round(tokens);
}
