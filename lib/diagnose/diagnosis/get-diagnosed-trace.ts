import { eq } from "drizzle-orm";
import { diagnoses, revisedTraces, type Reader } from "@/db";
import { scoreOf } from "@/lib/diagnose/checks/score";
import { scoresOfTrace } from "@/lib/observe/scores/list-scores";
import type { Finding } from "@/lib/observe/traces/finding";
import { getTrace } from "@/lib/observe/traces/get-trace";
import type { Trace } from "@/lib/observe/traces/trace";
import { diagnosersFor } from "./diagnoser";

/** A run whose stored findings are not yet there, or out of date, is diagnosed on the spot. */
export async function getDiagnosedTrace(db: Reader, id: string): Promise<Trace> {
  const trace = await getTrace(db, id);
  const diagnoserOf = await diagnosersFor(db, [trace.agentId]);
  const { settings, findingsOf } = await diagnoserOf(trace.agentId);
  const [stored] = await db
    .select({ findings: diagnoses.findings, revision: revisedTraces.id })
    .from(diagnoses)
    .leftJoin(revisedTraces, eq(revisedTraces.traceId, diagnoses.traceId))
    .where(eq(diagnoses.traceId, id))
    .limit(1);
  const findings = stored?.revision === null ? (stored.findings as Finding[]) : await findingsOf(trace);
  const scores = await scoresOfTrace(db, trace);
  return { ...trace, findings, scores, score: scoreOf(findings, settings.checks.strict) };
}
