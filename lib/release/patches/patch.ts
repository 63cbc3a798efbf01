import { z } from "zod";
import { patches } from "@/db";
import { changeSchema, type Change } from "@/lib/agents/configs/change";
import { hexagramSchema } from "@/lib/diagnose/hexagram/hexagram";
import { gateSchema, type Gate } from "@/lib/evaluate/gate-verdict";
import { isoTime, toIso } from "@/lib/platform/core/time";
import type { FileEdit } from "@/lib/release/github/repository";
import { presentRollout, rolloutSchema, type RolloutRow } from "@/lib/release/rollouts/rollout";
import { effectSchema, type Effect } from "./effect";
import { reviewSchema, type Review } from "./review";

export type PatchRow = typeof patches.$inferSelect;

export const patchStatus = z.enum(patches.status.enumValues);
export const risk = z.enum(patches.risk.enumValues);
export const changeKind = z.enum(patches.changeKind.enumValues);
export const share = z.number().gt(0).max(1);
export const DEFAULT_SHARE = 0.5;

const evidenceSchema = z.object({
  traceIds: z.array(z.string()).describe("Failing runs behind the patch"),
  hexagram: hexagramSchema.optional(),
  incidentId: z.string().optional(),
  occurrences: z.int().optional().describe("How often its proposer saw the problem"),
  problemKey: z.string().optional().describe("The problem that it was written for, of any kind"),
  aim: z
    .object({ key: z.string(), title: z.string() })
    .optional()
    .describe("The problem that it is meant to cure. With none, any failure"),
  findings: z
    .array(z.object({ key: z.string(), title: z.string(), runs: z.int() }))
    .optional()
    .describe("The agent's worst problems then"),
});

export const patchSchema = z
  .object({
    id: z.string(),
    agentId: z.string(),
    title: z.string(),
    rationale: z.string(),
    proposer: z.enum(patches.proposer.enumValues),
    proposedBy: z.string().describe("The name of the key or strategy"),
    risk: risk.nullable(),
    changeKind: changeKind.nullable(),
    rootCause: z.string().nullable(),
    baseVersion: z.int().nullable().describe("Null for a patch that edits files"),
    changesCode: z.boolean(),
    status: patchStatus,
    suggestedShare: z.number().nullable(),
    createdAt: isoTime,
    closedAt: isoTime.nullable(),
    closedReason: z.string().nullable(),
    revertedAt: isoTime.nullable().describe("When a kept patch's change was taken out of use again"),
    ...changeSchema.shape,
    files: z.array(z.object({ path: z.string(), find: z.string(), replace: z.string() })).nullable(),
    review: reviewSchema.nullable(),
    pullRequestUrl: z.string().nullable(),
    issueUrl: z.string().nullable(),
    evidence: evidenceSchema,
    gates: z.array(gateSchema).describe("The latest verdict of each suite"),
    effects: z.array(effectSchema).describe("Measured one and two weeks after it was kept"),
    rollout: rolloutSchema.nullable(),
  })
  .meta({ id: "Patch" });

export type PatchChange = Change & { files?: FileEdit[] | null };
export type PatchEvidence = z.infer<typeof evidenceSchema>;
export type Patch = z.infer<typeof patchSchema>;

/** Whether a model wrote its rationale, after reading runs. */
export const mayQuoteRuns = ({ proposer }: Pick<PatchRow, "proposer">): boolean =>
  proposer === "model" || proposer === "agent";

export function presentPatch(row: Omit<PatchRow, "config">, rollout: RolloutRow | null): Patch {
  const { fingerprint: _, measureAt: __, proposerIdentity: ___, change, ...shown } = row;
  const { set = null, edits = null, files = null } = change as PatchChange;
  return {
    ...shown,
    createdAt: toIso(row.createdAt),
    closedAt: toIso(row.closedAt),
    revertedAt: toIso(row.revertedAt),
    set,
    edits,
    files,
    review: row.review as Review | null,
    evidence: row.evidence as PatchEvidence,
    gates: (row.gates ?? []) as Gate[],
    effects: (row.effects ?? []) as Effect[],
    rollout: rollout && presentRollout(rollout),
  };
}
