import { and, desc, eq, gt, not, sql } from "drizzle-orm";
import { agents, traces, type Reader } from "@/db";
import { contentSetting } from "@/lib/agents/stores-content";
import { isJsonObject } from "@/lib/platform/core/json";
import { DAY } from "@/lib/platform/core/time";

const NEW_FOR = 7 * DAY;
const AGENTS_SHOWN = 3;
const AGENTS_LOOKED_AT = 20;
/** Few, so that the advice goes away soon after it is followed. */
const RUNS_LOOKED_AT = 5;

const PARTS = ["version", "content", "session"] as const;
export type RunPart = (typeof PARTS)[number];

export interface FirstRuns {
  agentId: string;
  latestRunId: string;
  isFromSpans: boolean;
  /** What none of its latest runs has. */
  missing: RunPart[];
}

async function firstRunsOf(db: Reader, agentId: string): Promise<FirstRuns | null> {
  const latest = await db
    .select({
      id: traces.id,
      imported: traces.imported,
      incomplete: traces.incomplete,
      context: traces.context,
      version: traces.configVersion,
      session: traces.sessionId,
      content: sql<
        1 | null
      >`case when ${traces.input} is not null or ${traces.output} is not null then 1 end`,
    })
    .from(traces)
    .where(eq(traces.agentId, agentId))
    .orderBy(desc(traces.startedAt))
    .limit(RUNS_LOOKED_AT);
  // History says nothing of the live set-up, and an incomplete run may yet get what it lacks.
  const runs = latest.filter(({ imported, incomplete }) => !imported && !incomplete);
  if (!runs[0]) return null;
  const { id, context } = runs[0];
  const keepsContent = await contentSetting(db)(agentId);
  const wanted = PARTS.filter((part) => keepsContent || part !== "content");
  return {
    agentId,
    latestRunId: id,
    isFromSpans: isJsonObject(context) && "service" in context,
    missing: wanted.filter((part) => runs.every((run) => run[part] === null)),
  };
}

/** The newest agents that have sent runs, and what those lack. */
export async function firstRuns(db: Reader, now: number): Promise<FirstRuns[]> {
  const newest = await db
    .select({ id: agents.id })
    .from(agents)
    .where(and(gt(agents.createdAt, now - NEW_FOR), not(agents.simulated)))
    .orderBy(desc(agents.createdAt), agents.id)
    .limit(AGENTS_LOOKED_AT);
  const found = await Promise.all(newest.map(({ id }) => firstRunsOf(db, id)));
  return found.filter((agent) => agent !== null).slice(0, AGENTS_SHOWN);
}
