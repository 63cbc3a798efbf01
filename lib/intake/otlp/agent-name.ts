import { desc, eq } from "drizzle-orm";
import { traces, type Reader } from "@/db";
import { innerAgents, type SpanRun } from "./find-runs";

const UNNAMED_GRAPH = "LangGraph";
export const UNKNOWN_SERVICE = "unknown_service";
const RUNS_LOOKED_AT = 20;

/** The name that the instrumentation states. A span's own name is none: it often holds the model's. */
function statedName(run: SpanRun): string | undefined {
  const { anchor, spans } = run;
  if (anchor?.isInvocation) return innerAgents(run)[0]?.agentName;
  if (anchor?.role === "agent") return anchor.agentName;
  const isNamedGraph =
    anchor?.role === "other" && anchor.name !== UNNAMED_GRAPH && spans.some((span) => span.isGraphNode);
  return isNamedGraph
    ? anchor.name.slice(0, 200).toWellFormed() || undefined
    : spans.find((span) => !span.isGraphNode && span.agentName)?.agentName;
}

async function hasRuns(db: Reader, agentId: string, traceId: string): Promise<boolean> {
  const latest = await db
    .select({ id: traces.id, incomplete: traces.incomplete })
    .from(traces)
    .where(eq(traces.agentId, agentId))
    .orderBy(desc(traces.startedAt))
    .limit(RUNS_LOOKED_AT);
  // Parts of a run lie under its service only until the rest has come.
  return latest.some(({ id, incomplete }) => !incomplete && !id.startsWith(traceId));
}

/** The agent's own name, unless its runs are already filed under its service: its config and history are there. */
export async function inferAgent(db: Reader, run: SpanRun, traceId: string): Promise<string> {
  const service = run.spans[0]!.service ?? UNKNOWN_SERVICE;
  const stated = statedName(run);
  const found =
    run.anchor?.impliedName ??
    (run.anchor?.role === "agent"
      ? innerAgents(run)[0]?.agentName
      : run.spans.find((span) => span.role === "other" && span.impliedName)?.impliedName);
  const [plain, own] = [stated ?? service, stated === UNNAMED_GRAPH ? service : (stated ?? found ?? service)];
  if (own === plain || !(await hasRuns(db, plain, traceId))) return own;
  return (await hasRuns(db, own, traceId)) ? own : plain;
}
