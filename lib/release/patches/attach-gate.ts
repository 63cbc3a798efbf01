import { eq } from "drizzle-orm";
import { z } from "zod";
import { patches } from "@/db";
import { getAgent } from "@/lib/agents/get-agent";
import { transact, type Context } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { clientId } from "@/lib/platform/core/text";
import { toIso } from "@/lib/platform/core/time";
import { judgeGate } from "@/lib/evaluate/gate";
import { DEFAULT_BUDGET, MOST_MARGIN, MOST_TRIALS } from "@/lib/evaluate/gate-budget";
import type { Gate } from "@/lib/evaluate/gate-verdict";
import { insertEval, resultsInput, storableResults } from "@/lib/evaluate/record-eval";
import { getCases } from "@/lib/evaluate/suites";
import { appendEvent } from "@/lib/platform/events/append-event";
import { scopedReader } from "@/lib/platform/access/scoped-reader";
import { requireProposed } from "./close-patch";
import { getPatchRow } from "./find-patches";
import { gateFingerprint } from "./patch-configs";

const arms = z.object({ base: resultsInput, candidate: resultsInput });

export const gateInput = z.object({
  suite: clientId,
  caseIds: z
    .array(clientId)
    .max(10_000)
    .nullish()
    .describe("By default, those of the suite kept on the server"),
  fingerprint: z
    .string()
    .nullish()
    .describe("From the configs that were run, in case the patch has been narrowed since"),
  first: arms,
  reruns: arms.default({ base: [], candidate: [] }).describe("Further trials, in the order of running"),
  maxTrials: z
    .int()
    .min(1)
    .max(MOST_TRIALS)
    .nullish()
    .describe("The budget that was set beforehand; 1 by default"),
  margin: z.number().positive().max(MOST_MARGIN).nullish().describe("The fall to rule out; 0.15 by default"),
});

/** The verdict is worked out here, from the results. It approves nothing. */
export async function attachGate(
  context: Context,
  id: string,
  { suite, caseIds, fingerprint, first, reruns, maxTrials, margin }: z.output<typeof gateInput>,
): Promise<Gate> {
  const results = {
    base: [...first.base, ...reruns.base],
    candidate: [...first.candidate, ...reruns.candidate],
  };
  const storables = {
    base: await storableResults(context.db.read, results.base),
    candidate: await storableResults(context.db.read, results.candidate),
  };
  return transact(context, async (write) => {
    const { tx, actor, now } = write;
    const patch = await getPatchRow(tx, id);
    requireProposed(patch);
    if (patch.baseVersion === null || (fingerprint && fingerprint !== gateFingerprint(patch.config))) {
      throw new Refusal("conflict", "These results are not for this patch's config. Run the gate again.");
    }
    const { agentId, baseVersion, title } = patch;
    const ids =
      caseIds ?? (await getCases(scopedReader(tx, write.scope ?? null), suite)).map((each) => each.id);
    const { verdict } = judgeGate(ids, results, {
      maxTrials: maxTrials ?? 1,
      margin: margin ?? DEFAULT_BUDGET.margin,
      latencyMargin: (await getAgent(tx, agentId)).settings.guard.latencyMargin,
    });

    const record = (arm: "base" | "candidate", label: string) =>
      insertEval(write, { suite, agentId, patchId: id, label }, storables[arm]);
    const gate = {
      ...verdict,
      suite,
      actor,
      at: toIso(now),
      baseEvalId: await record("base", `v${baseVersion}`),
      candidateEvalId: await record("candidate", title),
    };
    const others = ((patch.gates ?? []) as Gate[]).filter((other) => other.suite !== suite);
    await tx
      .update(patches)
      .set({ gates: [...others, gate] })
      .where(eq(patches.id, id));
    await appendEvent(write, gate.passed ? "gate.passed" : "gate.failed", agentId, {
      ...gate,
      summary: [
        `"${title}" ${gate.passed ? "passed" : gate.inconclusive ? "was inconclusive on" : "failed"} the suite "${suite}".`,
        gate.summary,
        ...gate.reasons,
      ].join(" "),
      patchId: id,
    });
    return gate;
  });
}
