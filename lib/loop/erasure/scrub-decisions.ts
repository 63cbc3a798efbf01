import { isDeepStrictEqual } from "node:util";
import { and, desc, eq, inArray, sql } from "drizzle-orm";
import { incidents, jobs, patches, rollbacks, rollouts, scoreMonitors, traces, type Transaction } from "@/db";
import { findRow } from "@/db/find-row";
import type { Incident } from "@/lib/diagnose/incidents/incident";
import { loadMonitor, saveMonitor } from "@/lib/diagnose/incidents/stored-monitor";
import { taskName } from "@/lib/diagnose/incidents/tasks";
import type { ChangedRun } from "@/lib/observe/traces/run-change";
import { chunks } from "@/lib/platform/core/collections";
import { ERASED } from "@/lib/platform/core/text";
import { quote, rewriteQuotes, type QuoteKind } from "@/lib/platform/events/quotes";
import { mayQuoteRuns, type PatchEvidence } from "@/lib/release/patches/patch";
import type { Renames } from "./forget-problems";

/** A task that one of so many latest runs has is the agent's, and not only the deleted runs'. */
const SEARCHED_RUNS = 1000;

interface Deleted {
  renames: Renames;
  runIds?: Set<string>;
  isGoneTask?: (name: string) => boolean;
}

/** The guard and the detectors cut a task's name at different lengths, and a sentence changes its quotes. */
const likeness = (task: string): string => quote("task", taskName(task));

/** Takes the tasks that only deleted runs had out of the detectors. Their counts stay. */
export async function forgetTasks(
  tx: Transaction,
  agentId: string,
  runs: ChangedRun[],
): Promise<(name: string) => boolean> {
  const gone = new Set(runs.flatMap(({ task }) => (task ? likeness(task) : [])));
  const isGone = (name: string): boolean => gone.has(likeness(name));
  if (gone.size === 0) return isGone;
  const latest = await tx
    .select({ task: sql<string | null>`substr(${traces.task}, 1, 200)` })
    .from(traces)
    .where(eq(traces.agentId, agentId))
    .orderBy(desc(traces.startedAt))
    .limit(SEARCHED_RUNS);
  for (const { task } of latest) if (task) gone.delete(likeness(task));

  const monitor = await loadMonitor(tx, agentId);
  const named = [monitor.success, monitor.latency]
    .flatMap(({ tasks }) => tasks.known)
    .filter(({ name }) => isGone(name));
  for (const task of named) task.name = ERASED;
  if (named.length > 0) await saveMonitor(tx, agentId, monitor);
  return isGone;
}

/** Rewrites what an agent's patches, rollouts, rollbacks, incidents and jobs say of deleted runs. */
export async function scrubDecisions(
  tx: Transaction,
  agentId: string,
  { renames, runIds = new Set(), isGoneTask = () => false }: Deleted,
): Promise<void> {
  const keyOf = (key: string): string => renames.get(key)?.key ?? key;
  const titles = new Map<string, string>();
  const retitle = <Problem extends { key: string; title: string }>(problem: Problem): Problem => {
    const renamed = renames.get(problem.key);
    if (renamed) titles.set(quote("problem", problem.title), renamed.title);
    return { ...problem, ...renamed };
  };
  const rewrite = (kind: QuoteKind, text: string): string =>
    kind === "problem" ? (titles.get(quote(kind, text)) ?? text) : isGoneTask(text) ? ERASED : text;
  const stillStored = (ids: string[]): string[] => ids.filter((id) => !runIds.has(id));

  type Table = typeof patches | typeof rollouts | typeof rollbacks | typeof incidents;
  async function store(table: Table, row: { id: string }, changed: object = row): Promise<void> {
    const next = rewriteQuotes(changed, rewrite);
    if (!isDeepStrictEqual(next, row)) await tx.update(table).set(next).where(eq(table.id, row.id));
  }

  const { id, proposer, rationale, rootCause, closedReason, review } = patches;
  for (const row of await tx
    .select({ id, proposer, rationale, rootCause, closedReason, review, evidence: patches.evidence })
    .from(patches)
    .where(eq(patches.agentId, agentId))) {
    const { traceIds, aim, findings, problemKey, ...rest } = row.evidence as PatchEvidence;
    const evidence = {
      ...{ ...rest, traceIds: stillStored(traceIds) },
      ...(aim && { aim: retitle(aim) }),
      ...(findings && { findings: findings.map(retitle) }),
      ...(problemKey && { problemKey: keyOf(problemKey) }),
    };
    // A model's words cannot be searched for what it took from a run, so they go whole.
    const prose = evidence.traceIds.length < traceIds.length && {
      review: null,
      ...(mayQuoteRuns(row) && { rationale: "Erased, with a run that it rested on.", rootCause: null }),
    };
    await store(patches, row, { ...row, ...prose, evidence });
  }

  const { reason, referral, guardState, assessment } = rollouts;
  for (const row of await tx
    .select({ id: rollouts.id, reason, referral, guardState, assessment })
    .from(rollouts)
    .where(eq(rollouts.agentId, agentId)))
    await store(rollouts, row);
  for (const row of await tx.select().from(rollbacks).where(eq(rollbacks.agentId, agentId)))
    await store(rollbacks, row);

  for (const row of await tx.select().from(incidents).where(eq(incidents.agentId, agentId))) {
    const evidence = row.evidence as Incident["evidence"];
    const traceIds = stillStored(evidence.traceIds);
    const renamed = renames.get(row.problemKey ?? "");
    const isTouched = row.kind === "manual" && (renamed || traceIds.length < evidence.traceIds.length);
    // The first release put a failure's bare title in both fields, for whoever opened an incident from it.
    const isBare = row.problemKey?.startsWith("failure:") && row.summary === row.title;
    const name = renamed?.title ?? ERASED;
    const prose =
      isTouched &&
      (isBare ? { title: name, summary: name } : rewriteQuotes({ title: row.title }, () => name));
    const problemKey = row.problemKey && keyOf(row.problemKey);
    await store(incidents, row, { ...row, ...prose, problemKey, evidence: { ...evidence, traceIds } });
  }

  const watched = await findRow(tx, scoreMonitors, "agentId", agentId);
  const state = watched && rewriteQuotes(watched.state, rewrite);
  if (watched && !isDeepStrictEqual(state, watched.state))
    await tx.update(scoreMonitors).set({ state }).where(eq(scoreMonitors.agentId, agentId));

  for (const keys of chunks([...renames.keys()])) {
    const isAbout = and(eq(jobs.agentId, agentId), inArray(jobs.subject, keys));
    for (const job of await tx.select().from(jobs).where(isAbout)) {
      const subject = keyOf(job.subject);
      if (subject !== job.subject)
        await tx.update(jobs).set({ subject, note: null }).where(eq(jobs.id, job.id));
    }
  }
}
