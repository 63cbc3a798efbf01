import { eq } from "drizzle-orm";
import { diagnoses, traces, type Transaction } from "@/db";
import { NO_VERSION } from "@/lib/observe/metrics/add-to-rollups";
import type { Finding } from "@/lib/observe/traces/finding";
import { log } from "@/lib/platform/core/log";
import { floorTo, HOUR } from "@/lib/platform/core/time";
import type { Contribution } from "./contribution";
import { storeDiagnoses } from "./store-diagnoses";

/**
 * Sets a run aside until it is revised. A finding says so, which also keeps its page from diagnosing it on the spot.
 * The fault is not the agent's, so it adds to no counter or problem.
 */
export async function giveUp(tx: Transaction, traceId: string, reason: string): Promise<void> {
  await storeDiagnoses(tx, [traceId], []);
  const [run] = await tx
    .select({ agentId: traces.agentId, startedAt: traces.startedAt, version: traces.configVersion })
    .from(traces)
    .where(eq(traces.id, traceId));
  if (!run) return;
  log.error(`Diagnosis gave up on the run ${traceId}. ${reason}`);
  const message = `This run was set aside, and no check was made of it. ${reason}`;
  const findings: Finding[] = [{ type: "not_diagnosed", severity: "low", heuristic: false, message }];
  const contribution: Contribution = {
    hour: floorTo(run.startedAt, HOUR),
    version: run.version ?? NO_VERSION,
    counts: {},
  };
  await tx.insert(diagnoses).values({ traceId, agentId: run.agentId, concerns: 0, findings, contribution });
}
