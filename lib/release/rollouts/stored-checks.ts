import { and, eq } from "drizzle-orm";
import { diagnoses, patches, scores, traces, type Reader } from "@/db";
import { isAmong, prepared } from "@/db/prepared";
import type { Behaviour } from "@/lib/diagnose/checks/behaviour";
import type { Contribution } from "@/lib/diagnose/diagnosis/contribution";
import { diagnosedUpTo } from "@/lib/diagnose/diagnosis/diagnose-runs";
import { scoreValues } from "@/lib/observe/scores/find-scores";
import { REVIEW } from "@/lib/observe/scores/names";
import { countingScores } from "@/lib/observe/scores/score";
import { chunks, groupBy } from "@/lib/platform/core/collections";
import type { Checks } from "@/lib/release/guard/guard";
import type { PatchEvidence } from "@/lib/release/patches/patch";

const findAudits = prepared((db) =>
  db
    .select()
    .from(scores)
    .where(and(isAmong(scores.runId, "runIds"), eq(scores.name, REVIEW), eq(scores.isAudit, true))),
);
const findDiagnoses = prepared((db) =>
  db
    .select({
      id: traces.id,
      seq: traces.seq,
      behaviour: diagnoses.behaviour,
      contribution: diagnoses.contribution,
    })
    .from(traces)
    .leftJoin(diagnoses, eq(diagnoses.traceId, traces.id))
    .where(isAmong(traces.id, "runIds"))
    .orderBy(traces.seq),
);

/** What is known of these runs beyond their traces. */
export async function checksOf(db: Reader, patchId: string, runIds: string[]): Promise<Map<string, Checks>> {
  const [patch] = await db
    .select({ evidence: patches.evidence })
    .from(patches)
    .where(eq(patches.id, patchId));
  const { aim } = patch!.evidence as PatchEvidence;
  const [diagnosed, values, checks] = [
    await diagnosedUpTo(db),
    await scoreValues(db, runIds),
    new Map<string, Checks>(),
  ];
  for (const some of chunks(runIds)) {
    const [audits, rows] = await Promise.all([
      findAudits(db, { runIds: some }),
      findDiagnoses(db, { runIds: some }),
    ]);
    const labels = new Map(
      [...groupBy(audits, (row) => row.runId!)].map(([id, own]) => [id, countingScores(own)[0]!.value]),
    );
    for (const { id, seq, behaviour, contribution } of rows) {
      const hasAim = aim !== undefined && aim.key in ((contribution as Contribution | null)?.counts ?? {});
      checks.set(id, {
        diagnosis: seq <= diagnosed ? { behaviour: behaviour as Behaviour | null, hasAim } : null,
        scores: values.get(id) ?? new Map(),
        audit: labels.get(id) ?? null,
      });
    }
  }
  return checks;
}
