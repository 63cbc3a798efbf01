import type { Lease } from "./config-source.js";
import { errorText } from "./error-text.js";
import { streamFollower } from "./follow-stream.js";
import { parseJson } from "./json.js";
import { elapsedMs, Recording } from "./recording.js";
import type { RunStarts } from "./run-starts.js";
import { snapshot } from "./snapshot.js";
import { markGlobalSpans } from "./span-processor.js";
import { StreamWatch, type StreamEnding } from "./stream-watch.js";
import { traceId } from "./trace-id.js";
import type { Outcome, Run, SpanAttributes, Trace, WrapOptions } from "./types.js";
import type { Warnings } from "./warnings.js";

const QUEUED_SPANS =
  "LangChain starts its spans from a queue, so those of concurrent runs go to the wrong run. " +
  "Set LANGCHAIN_CALLBACKS_BACKGROUND=false.";

export interface RunHost {
  agentId: string;
  warnings: Warnings;
  isEval?: boolean;
  starts?: RunStarts;
  streams?: Set<StreamWatch>;
  acquire(sessionId: string | undefined): Lease | Promise<Lease>;
  record(trace: Trace, told: boolean): void;
}

/**
 * A failure that `isFailure` marked has a `result`; one that was thrown has none. For a stream, the outcome
 * is that of the call, and the run is recorded when the stream ends.
 */
export async function executeRun<Config, Args extends unknown[], Result>(
  host: RunHost,
  fn: (run: Run<Config>, ...args: Args) => Result,
  options: WrapOptions<Args, Awaited<Result>>,
  args: Args,
): Promise<Outcome<Awaited<Result>>> {
  // Before the first await, while the arguments are still as the caller passed them.
  const described = describeCall(options, args, host.warnings);
  const acquired = host.acquire(described.sessionId);
  const lease = acquired instanceof Promise ? await acquired : acquired;

  host.warnings.guard("The tracer provider", markGlobalSpans);
  const now = Date.now();
  const id = traceId(now);
  const recording = new Recording(host.agentId, spanAttributes(host, id, lease.version));
  const run = createRun<Config>(id, lease, recording);
  const start = performance.now();
  const notice =
    lease.version === null
      ? undefined
      : host.starts?.add({ id: run.id, configVersion: lease.version, startedAt: now, start, described });
  let ending: { result: Awaited<Result> } | { error: unknown };
  try {
    ending = { result: await recording.enter(() => fn(run, ...args)) };
  } catch (error) {
    ending = { error };
  }
  const durationMs = elapsedMs(start);
  const result = "result" in ending ? ending.result : undefined;
  const follow = streamFollower(result);
  if (!follow) recording.end();
  const error =
    "result" in ending ? failureReason(options, ending.result, host.warnings) : errorText(ending.error);

  let configVersion = lease.version;
  const finish = (stream?: StreamEnding): void => {
    recording.end();
    if (recording.hasQueuedSpans) host.warnings.warn("tracing", QUEUED_SPANS);
    if (notice) host.starts?.remove(notice);
    const undisturbed = lease.release();
    if (!undisturbed) configVersion = null;
    const failure = error ?? stream?.error;
    const trace: Trace = {
      id: run.id,
      agentId: host.agentId,
      success: failure === undefined,
      startedAt: new Date(now).toISOString(),
      durationMs: stream ? elapsedMs(start, stream.at) : durationMs,
      configVersion: configVersion ?? undefined,
      ...described,
      context: withNotes(described.context, recording, undisturbed, stream && streamNotes(stream, start)),
      output: stream ? stream.output : snapshot(result),
      error: failure,
      steps: recording.steps.length > 0 ? recording.steps : undefined,
    };
    host.record(trace, notice?.told ?? false);
  };
  if (follow) {
    const watch = new StreamWatch({ recording, notice, open: host.streams, onEnd: finish });
    ending = { result: follow(watch, recording) as Awaited<Result> };
    watch.start();
  } else {
    finish();
  }

  const facts = { traceId: run.id, durationMs, configVersion };
  if ("error" in ending) return { success: false, error: ending.error, ...facts };
  if (error === undefined) return { success: true, result: ending.result, ...facts };
  return { success: false, error: new Error(error), result: ending.result, ...facts };
}

/** The agent and version are for a run whose trace never comes. */
function spanAttributes({ agentId, isEval }: RunHost, id: string, version: number | null): SpanAttributes {
  if (isEval) return { "ratchet.eval": true };
  const attributes: SpanAttributes = { "ratchet.run_id": id, "ratchet.agent_id": agentId };
  if (version !== null) attributes["ratchet.config_version"] = version;
  return attributes;
}

function createRun<Config>(id: string, lease: Lease, recording: Recording): Run<Config> {
  let config: Config | undefined;
  return {
    id,
    version: lease.version,
    get spanAttributes(): SpanAttributes {
      return recording.takeSpanAttributes();
    },
    get config(): Config {
      return (config ??= parseJson<Config>(lease.json));
    },
    step: (options, fn) => recording.step(options, fn),
  };
}

function describeCall<Args extends unknown[]>(
  options: Omit<WrapOptions<Args, never>, "isFailure">,
  args: Args,
  warnings: Warnings,
): Pick<Trace, "input" | "task" | "sessionId" | "userId" | "context"> {
  const evaluate = (name: keyof typeof options): unknown => {
    const option = options[name];
    return snapshot(typeof option === "function" ? warnings.guard(name, () => option(...args)) : option);
  };
  return {
    input: snapshot(args.length > 1 ? args : args[0]),
    task: asText(evaluate("task")),
    sessionId: asText(evaluate("sessionId")),
    userId: asText(evaluate("userId")),
    context: asFields(evaluate("context")),
  };
}

function asText(value: unknown): string | undefined {
  if (value === undefined || value === null || value === "") return undefined;
  return typeof value === "string" ? value : JSON.stringify(value);
}

function asFields(value: unknown): Trace["context"] {
  if (value === undefined || value === null) return undefined;
  return typeof value === "object" && !Array.isArray(value) ? (value as Trace["context"]) : { value };
}

function failureReason<Result>(
  { isFailure }: Pick<WrapOptions<[], Result>, "isFailure">,
  result: Result,
  warnings: Warnings,
): string | undefined {
  const verdict = isFailure && warnings.guard("isFailure", () => isFailure(result));
  if (!verdict) return undefined;
  return typeof verdict === "string" ? errorText(verdict) : "The result was marked as a failure";
}

function streamNotes({ firstChunkAt, cutShort }: StreamEnding, start: number): object {
  return {
    stream: cutShort ?? "ended",
    ...(firstChunkAt !== undefined && { firstChunkMs: elapsedMs(start, firstChunkAt) }),
  };
}

function withNotes(
  context: Trace["context"],
  { droppedSteps, traced }: Recording,
  undisturbed: boolean,
  stream: object | undefined,
): Trace["context"] {
  if (droppedSteps === 0 && undisturbed && !stream && !traced) return context;
  const notes = {
    ...(droppedSteps > 0 && { droppedSteps }),
    ...(!undisturbed && { configChanged: true }),
    ...(traced && { traced }),
    ...stream,
  };
  return { ratchet: notes, ...context };
}
