import { and, eq, gte, inArray, or } from "drizzle-orm";
import { patches, rollbacks, type Reader } from "@/db";
import { fingerprint } from "@/lib/agents/configs/change";
import { sameConfig } from "@/lib/agents/configs/diff";
import { commonestFailure } from "@/lib/diagnose/diagnosis/commonest-failure";
import { describeProblem } from "@/lib/diagnose/diagnosis/problem";
import { getProblemRecord } from "@/lib/diagnose/diagnosis/problem-records";
import { recurringProblems } from "@/lib/diagnose/diagnosis/recurring-problems";
import { citeTraces } from "@/lib/observe/traces/horizon";
import type { WriteContext } from "@/lib/platform/core/context";
import { newId } from "@/lib/platform/core/ids";
import type { JsonObject } from "@/lib/platform/core/json";
import { DAY } from "@/lib/platform/core/time";
import { appendEvent } from "@/lib/platform/events/append-event";
import { enqueueJob } from "@/lib/platform/jobs/jobs";
import { getIntegration } from "@/lib/release/integrations";
import { SMALL_COLUMNS } from "./find-patches";
import { mayQuoteRuns, type PatchChange, type PatchEvidence, type PatchRow } from "./patch";

const ATTACHED = 5;

/** How long a strategy leaves alone a change that was rejected or rolled back. */
const REMEMBERED_FOR = 7 * DAY;

export interface NewPatch extends Pick<
  PatchRow,
  "agentId" | "title" | "rationale" | "proposer" | "proposedBy" | "baseVersion"
> {
  proposerIdentity?: string | null;
  risk?: PatchRow["risk"];
  changeKind?: PatchRow["changeKind"];
  rootCause?: string | null;
  changesCode?: boolean;
  suggestedShare?: number;
  aimKey?: string | null;
  evidence: PatchEvidence;
  change: PatchChange;
  /** The base version with the change applied. */
  config: JsonObject;
  /** Of `config`, where that was worked out before the transaction. */
  fingerprint?: string;
}

export async function openPatch(
  write: WriteContext,
  { aimKey, ...patch }: NewPatch,
  { waits = true } = {},
): Promise<PatchRow> {
  const evidence = {
    ...patch.evidence,
    ...(await diagnosisEvidence(write, patch.agentId, patch.evidence.traceIds, aimKey)),
  };
  await citeTraces(write.tx, evidence.traceIds);
  const [row] = await write.tx
    .insert(patches)
    .values({
      ...patch,
      evidence,
      id: newId(),
      status: "proposed",
      fingerprint: patch.fingerprint ?? fingerprint(patch.config),
      createdAt: write.now,
    })
    .returning(SMALL_COLUMNS);
  await appendEvent(
    write,
    "patch.proposed",
    patch.agentId,
    {
      summary: `Proposed "${patch.title}" for ${patch.baseVersion === null ? "the repository" : `version ${patch.baseVersion}`}.`,
      patchId: row!.id,
      proposer: patch.proposer,
      baseVersion: patch.baseVersion,
      rationale: mayQuoteRuns(patch) ? undefined : patch.rationale,
      traceIds: patch.evidence.traceIds,
      incidentId: patch.evidence.incidentId,
    },
    { notify: waits },
  );
  // The strategy's own patches only turn knobs, which leaves a reviewer nothing to read.
  if (patch.risk === "high" && patch.proposer !== "hexagram" && (await getIntegration(write.tx, "model"))) {
    await enqueueJob(write, "review", patch.agentId, row!.id);
  }
  return { ...row!, change: patch.change, config: patch.config };
}

/** Whether a patch with the same result is waiting, or was lately rejected or rolled back. */
export async function isRepeat(
  db: Reader,
  agentId: string,
  config: JsonObject,
  now: number,
): Promise<boolean> {
  const since = now - REMEMBERED_FOR;
  const found = await db
    .select({ config: patches.config })
    .from(patches)
    .leftJoin(rollbacks, eq(rollbacks.patchId, patches.id))
    .where(
      and(
        eq(patches.agentId, agentId),
        eq(patches.fingerprint, fingerprint(config)),
        or(
          eq(patches.status, "proposed"),
          and(inArray(patches.status, ["rejected", "rolled_back"]), gte(patches.closedAt, since)),
          gte(rollbacks.decidedAt, since),
        ),
      ),
    )
    .limit(20);
  return found.some((row) => sameConfig(row.config as JsonObject, config));
}

/** What a new patch aims at, and the agent's worst problems of the last day. */
async function diagnosisEvidence(
  { tx, now }: WriteContext,
  agentId: string,
  traceIds: string[],
  aimKey: string | null | undefined,
): Promise<Pick<PatchEvidence, "aim" | "findings">> {
  const problems = await recurringProblems(tx, agentId, { from: now - DAY, to: now + 1 });
  return {
    aim: aimKey
      ? { key: aimKey, title: describeProblem((await getProblemRecord(tx, agentId, aimKey)).example).title }
      : await commonestFailure(tx, agentId, traceIds),
    findings: problems.slice(0, ATTACHED).map(({ key, title, runs }) => ({ key, title, runs: runs! })),
  };
}
