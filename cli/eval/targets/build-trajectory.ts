import type { TrajectoryStep } from "@/lib/evaluate/result";
import { pick, pickText } from "./json-path";
import type { Hit } from "./match-line";

type ToolCall = Extract<TrajectoryStep, { type: "tool_call" }>;

function statusOf({ rule: { extract = {} }, scope }: Hit): string {
  const status = pickText(scope, extract.status) ?? "pending";
  const hasFailed = pick(scope, extract.failed) === true || pickText(scope, extract.error);
  if (hasFailed || /^(error|failed|failure|declined)$/i.test(status)) return "failed";
  return /^(success|succeeded|completed|ok|done)$/i.test(status) ? "completed" : status;
}

const isOver = (status: string): boolean => status === "completed" || status === "failed";

export function buildTrajectory(hits: (Hit & { at?: number })[]): TrajectoryStep[] {
  const steps: TrajectoryStep[] = [];
  const openCalls = new Map<string, ToolCall[]>();

  function addToolEvent(hit: Hit, timestamp: number | undefined): void {
    const {
      rule: { extract = {} },
      scope,
    } = hit;
    const [id, name, status] = [pickText(scope, extract.id), pickText(scope, extract.title), statusOf(hit)];
    const key = id ?? name ?? "";
    const waiting = openCalls.get(key) ?? [];
    openCalls.set(key, waiting);
    // With no id, a second start under one name is a second call, and an end belongs to the oldest.
    let call = id !== undefined || isOver(status) ? waiting[0] : undefined;
    if (!call) {
      call = { type: "tool_call", name: name ?? "unknown", timestamp };
      steps.push(call);
      waiting.push(call);
    } else if (timestamp !== undefined && call.timestamp !== undefined) {
      call.duration = timestamp - call.timestamp;
    }
    call.status = status;
    call.input = pick(scope, extract.input) ?? call.input;
    call.output = pickText(scope, extract.error) || (pick(scope, extract.output) ?? call.output);
    if (isOver(status)) waiting.shift();
  }

  for (const { at: timestamp, ...hit } of hits) {
    const {
      rule: { emitAs: type, extract = {} },
      scope,
    } = hit;
    if (type === "tool_call") addToolEvent(hit, timestamp);
    else if (type === "plan")
      steps.push({ type, entries: [pick(scope, extract.content) ?? []].flat(), timestamp });
    else {
      const [content, last] = [pickText(scope, extract.content), steps.at(-1)];
      if (!content) continue;
      if (last?.type === type && pick(scope, extract.delta) === true) last.content += content;
      else steps.push({ type, content, timestamp });
    }
  }
  return steps;
}
