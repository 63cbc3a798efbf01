import { and, count, eq, inArray, isNull, lt, type SQL } from "drizzle-orm";
import { z } from "zod";
import { agents, erasures, feedback, rollouts, scores, spanTraces, traces, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { getAgent } from "@/lib/agents/get-agent";
import { getTraceRow } from "@/lib/observe/traces/get-trace";
import { addTombstones, nameOfRun } from "@/lib/observe/traces/tombstones";
import { requireAdmin } from "@/lib/platform/access/identity";
import { covers, reaches, requireAgent, type Scope } from "@/lib/platform/access/scope";
import { scopedReader } from "@/lib/platform/access/scoped-reader";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { plural } from "@/lib/platform/core/format";
import { newId } from "@/lib/platform/core/ids";
import { clientId, cutText, orNumber } from "@/lib/platform/core/text";
import { SECOND } from "@/lib/platform/core/time";
import { appendEvent } from "@/lib/platform/events/append-event";
import { storedIds } from "@/lib/platform/redaction/stored-rules";
import { deleteAgentRows } from "./delete-agent-rows";
import { deleteRuns, forgetSessions, ofAgent, RUNS_AT_ONCE } from "./delete-runs";
import { waitingSpans } from "./delete-spans";

/** A caller waits this long, and the background does the rest. */
const ANSWER_WITHIN = 10 * SECOND;
const ID_LENGTH = 200;

const subjectId = orNumber(cutText(ID_LENGTH).min(1, "must not be empty")).optional();

export const erasureInput = z
  .strictObject({
    userId: subjectId,
    sessionId: subjectId,
    agentId: clientId
      .optional()
      .describe("Only this agent's runs. By default, those of every agent that you reach"),
  })
  .refine(({ userId, sessionId }) => (userId === undefined) !== (sessionId === undefined), {
    path: ["userId"],
    error: "or sessionId is required, and not both",
  });

export const erasureSchema = z
  .object({
    id: z.string(),
    runs: z.int().describe("How many runs it found"),
    done: z.boolean().describe("If false, the rest is deleted in the background"),
  })
  .meta({ id: "Erasure" });

export type Erasure = z.infer<typeof erasureSchema>;
type Pending = typeof erasures.$inferSelect;

/** An id that is too long is cut in one way by the API, and in another in a span. */
const spellings = (id: string): string[] => [id, id.slice(0, ID_LENGTH).toWellFormed()];

async function runsOf(db: Reader, { kind, subject, agentId }: Pending): Promise<SQL | undefined> {
  if (kind === "agent") return eq(traces.agentId, subject);
  return and(
    inArray(
      kind === "user" ? traces.userId : traces.sessionId,
      (await storedIds(db, subject)).flatMap(spellings),
    ),
    agentId === null ? undefined : ofAgent(traces.agentId, agentId),
  );
}

/** The event is for ever, so it does not say whose runs they were. */
async function recordErasure(
  write: WriteContext,
  agentId: string | null,
  data: { erasureId: string; of: Pending["kind"] | "trace"; runs: number },
): Promise<void> {
  const runs = plural(data.runs, "run");
  if (data.of === "agent")
    return appendEvent(write, "agent.deleted", agentId, {
      ...data,
      summary: `Deleted the agent, with ${runs}.`,
    });
  const summary = data.of === "trace" ? "Deleted a trace." : `Erased ${runs} of a ${data.of}.`;
  await appendEvent(write, "runs.erased", agentId, { ...data, summary });
}

async function isAwaited(db: Reader, id: string): Promise<boolean> {
  const found = [
    await db
      .select({ id: scores.id })
      .from(scores)
      .where(and(isNull(scores.runId), eq(scores.traceId, id)))
      .limit(1),
    await db.select({ id: feedback.id }).from(feedback).where(eq(feedback.traceId, id)).limit(1),
    await db
      .select({ id: spanTraces.id })
      .from(spanTraces)
      .where(inArray(spanTraces.id, [id, nameOfRun(id)])),
  ];
  return found.flat().length > 0;
}

export async function eraseTrace(context: Context, id: string): Promise<Erasure> {
  const erasure = await transact(context, async (write) => {
    const { tx, scope = null } = write;
    // What waits for a run is nobody's yet, so only a caller who reaches every agent can erase that.
    const isMissing = scope === null && !(await findRow(tx, traces, "id", id)) && (await isAwaited(tx, id));
    const run = isMissing ? null : await getTraceRow(scopedReader(tx, scope), id);
    await addTombstones(write, await deleteRuns(write, [id]), false);
    const [erasureId, runs] = [newId(), run ? 1 : 0];
    await recordErasure(write, run?.agentId ?? null, { erasureId, of: "trace", runs });
    return { id: erasureId, runs, done: true };
  });
  await context.db.purge({ rewrite: true });
  return erasure;
}

export function eraseRuns(
  context: Context,
  { userId, sessionId, agentId }: z.output<typeof erasureInput>,
  withinMs = ANSWER_WITHIN,
): Promise<Erasure> {
  const kind = userId === undefined ? "session" : "user";
  return erase(context, { kind, subject: userId ?? sessionId!, agentId: agentId ?? null }, withinMs);
}

export function eraseAgent(context: Context, agentId: string, withinMs = ANSWER_WITHIN): Promise<Erasure> {
  return erase(context, { kind: "agent", subject: agentId, agentId }, withinMs);
}

/** The request is stored with its events, so that a server that stops half way is followed up by another. */
async function erase(
  context: Context,
  request: Pick<Pending, "kind" | "subject" | "agentId">,
  withinMs: number,
): Promise<Erasure> {
  const scope = context.scope ?? null;
  if (request.agentId !== null) requireAgent(scope, request.agentId);
  const pending = { ...request, id: newId(), scope, resumeAt: context.now + withinMs };
  const found = await scopedReader(context.db.read, scope)
    .select({ agentId: traces.agentId, runs: count() })
    .from(traces)
    .where(await runsOf(context.db.read, pending))
    .groupBy(traces.agentId);
  await transact(context, async (write) => {
    // Once it is gone, anyone could register its first config again, with no approval.
    if (request.kind === "agent" && (await getAgent(write.tx, request.subject)).settings.requireSecondPerson)
      requireAdmin(write, "delete an agent that requires a second person");
    await write.tx.insert(erasures).values(pending);
    for (const { agentId, runs } of found.length > 0 ? found : [{ agentId: request.agentId, runs: 0 }])
      await recordErasure(write, agentId, { erasureId: pending.id, of: request.kind, runs });
  });
  const done = await carryOut(context, pending, withinMs);
  return { id: pending.id, runs: found.reduce((sum, { runs }) => sum + runs, 0), done };
}

/** Goes on with an erasure that its caller did not see to the end. */
export async function resumeErasures(context: Context): Promise<void> {
  const [pending] = await context.db.read
    .select()
    .from(erasures)
    .where(lt(erasures.resumeAt, context.now))
    .orderBy(erasures.resumeAt)
    .limit(1);
  if (!pending) return;
  // It goes to the back, so that one which is large, or fails, holds up no other.
  await context.db.write(async (tx) => {
    await tx.update(erasures).set({ resumeAt: context.now }).where(eq(erasures.id, pending.id));
  });
  await carryOut(context, pending, 0.9 * SECOND);
}

/** Takes at least one step, each in a transaction of its own. True means that nothing is left. */
async function carryOut(context: Context, pending: Pending, withinMs: number): Promise<boolean> {
  const deadline = performance.now() + withinMs;
  const repeat = async (step: (write: WriteContext, pending: Pending) => Promise<boolean>) => {
    // Another server may have finished it, and what has come since is new.
    const ifPending = async (write: WriteContext) =>
      (await findRow(write.tx, erasures, "id", pending.id)) ? step(write, pending) : false;
    while (await transact(context, ifPending)) {
      if (performance.now() >= deadline) return false;
    }
    return true;
  };
  if (!(await repeat(deleteSomeRuns))) return false;
  for (const subject of await storedIds(context.db.read, pending.subject))
    await deleteWaitingSpans(context, { ...pending, subject });
  if (!(await repeat(finish))) return false;
  await context.db.purge({ rewrite: true });
  return true;
}

async function deleteSomeRuns(write: WriteContext, pending: Pending): Promise<boolean> {
  const runs = await scopedReader(write.tx, pending.scope as Scope)
    .select({ id: traces.id })
    .from(traces)
    .where(await runsOf(write.tx, pending))
    .limit(RUNS_AT_ONCE);
  if (runs.length === 0) return false;
  await addTombstones(
    write,
    await deleteRuns(
      write,
      runs.map(({ id }) => id),
    ),
    pending.kind === "agent",
  );
  return true;
}

async function deleteWaitingSpans(context: Context, pending: Pending): Promise<void> {
  const [{ kind, agentId }, scope, subject] = [
    pending,
    pending.scope as Scope,
    spellings(pending.subject)[1]!,
  ];
  for (let cursor: string | null = ""; cursor !== null;) {
    const page = await waitingSpans(context.db.read, subject, cursor);
    cursor = page.nextCursor;
    const own = page.items.filter((sent) => {
      // A span may mention an agent that its sender does not reach, and is then not that agent's.
      const span = reaches(sent.sentBy, sent.agentId ?? "") ? sent : { ...sent, agentId: undefined };
      return (
        span[`${kind}Id`] === subject &&
        (agentId === null || span.agentId === agentId) &&
        (covers(scope, span.sentBy) || reaches(scope, span.agentId ?? ""))
      );
    });
    if (own.length === 0) continue;
    const ids = [...new Set(own.map(({ runId }) => runId))];
    await transact(context, async (write) => {
      // One may have become a run meanwhile, which is then found as that.
      const stored = await write.tx.select({ id: traces.id }).from(traces).where(inArray(traces.id, ids));
      const waiting = ids.filter((id) => !stored.some((run) => run.id === id));
      await addTombstones(write, await deleteRuns(write, waiting), kind === "agent");
    });
  }
}

/** A session can have scores, and runs under way, before it has a run. */
async function forgetEmptySession(write: WriteContext, { subject, agentId, scope }: Pending): Promise<void> {
  const db = scopedReader(write.tx, scope as Scope);
  const holders = [
    ...(await db
      .select({ id: scores.agentId })
      .from(scores)
      .where(eq(scores.sessionId, subject))
      .groupBy(scores.agentId)),
    ...(await db
      .select({ id: agents.id })
      .from(agents)
      .innerJoin(rollouts, eq(rollouts.runningFor, agents.id))),
  ];
  for (const id of new Set(holders.map((holder) => holder.id!)))
    if (id === (agentId ?? id))
      await addTombstones(write, await forgetSessions(write.tx, id, [subject]), false);
}

/** False means that the erasure has ended. */
async function finish(write: WriteContext, pending: Pending): Promise<boolean> {
  if (await deleteSomeRuns(write, pending)) return true;
  if (pending.kind === "agent" && (await deleteAgentRows(write.tx, pending.subject))) return true;
  if (pending.kind === "session")
    for (const subject of await storedIds(write.tx, pending.subject))
      await forgetEmptySession(write, { ...pending, subject });
  await write.tx.delete(erasures).where(eq(erasures.id, pending.id));
  return false;
}
