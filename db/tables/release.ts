import { PATCH_STATUSES } from "../patch-statuses";
import type { Builders } from "../sqlite/builders";
import type { AgentTables } from "./agents";

export function releaseTables(
  { table, index, primaryKey, text, integer, real, flag, json }: Builders,
  { agents }: AgentTables,
) {
  const patches = table(
    "patches",
    {
      id: text().primaryKey(),
      agentId: text()
        .notNull()
        .references(() => agents.id),
      status: text({ enum: PATCH_STATUSES }).notNull(),
      proposer: text({ enum: ["hexagram", "strategy", "incident", "model", "agent", "person"] }).notNull(),
      proposedBy: text().notNull(),
      /** Who sent it or asked for it. Null for Ratchet's own. */
      proposerIdentity: text(),
      risk: text({ enum: ["low", "medium", "high"] }),
      changeKind: text({
        enum: [
          "anti_pattern",
          "missing_guidance",
          "trigger",
          "hook_gap",
          "edge_case",
          "new_skill",
          "removal",
        ],
      }),
      /** Null for a patch that edits files in a repository. */
      baseVersion: integer(),
      changesCode: flag().notNull().default(false),
      suggestedShare: real(),
      /** A hash of the resulting config, by which a repeated proposal is known. */
      fingerprint: text().notNull(),
      createdAt: integer().notNull(),
      closedAt: integer(),
      closedReason: text(),
      /** When a kept patch's change was taken out of use again. */
      revertedAt: integer(),
      /** When its effect is next measured. */
      measureAt: integer(),
      effects: json(),
      /** The latest verdict of each suite that was run on it. */
      gates: json(),
      review: json(),
      pullRequestUrl: text(),
      issueUrl: text(),
      rootCause: text(),
      title: text().notNull(),
      rationale: text().notNull(),
      evidence: json().notNull(),
      change: json().notNull(),
      config: json().notNull(),
    },
    (t) => [
      index("patches_by_agent").on(t.agentId, t.id),
      index("patches_by_status").on(t.status, t.agentId),
      index("patches_to_measure").on(t.measureAt),
      index("patches_by_result").on(t.agentId, t.fingerprint),
      index("patches_by_proposer").on(t.agentId, t.proposer, t.createdAt),
    ],
  );

  const rollouts = table(
    "rollouts",
    {
      id: text().primaryKey(),
      patchId: text()
        .notNull()
        .unique()
        .references(() => patches.id),
      agentId: text().notNull(),
      version: integer().notNull(),
      baseVersion: integer().notNull(),
      share: real().notNull(),
      startedAt: integer().notNull(),
      endedAt: integer(),
      /** The agent's id while the rollout runs. Being unique, it allows one rollout at a time. */
      runningFor: text().unique(),
      /** The last trace that arrived before it started. */
      afterSeq: integer().notNull(),
      candidateRuns: integer().notNull(),
      controlRuns: integer().notNull(),
      /** Whether it goes on until a gain is shown or ruled out. */
      prove: flag().notNull().default(false),
      verdict: text({ enum: ["better", "no_worse", "worse", "trade_off", "unverified", "inconclusive"] }),
      reason: text(),
      /** Set when the guard leaves the decision to an operator: at a limit, or in a dry run. */
      referral: json(),
      /** When the passing of time next matters to it. */
      dueAt: integer(),
      /** The guard's settings at approval: the rules of a trial do not change while it runs. */
      guardSettings: json().notNull(),
      guardState: json().notNull(),
      /** As it stood at the end, so that a later guard cannot change the record. */
      assessment: json(),
    },
    (t) => [index("rollouts_by_agent").on(t.agentId, t.startedAt)],
  );

  /** What the guard has counted of each run and session of a running rollout, so that it can take that back. */
  const guardRecords = table(
    "guard_records",
    { rolloutId: text().notNull(), key: text().notNull(), record: json().notNull() },
    (t) => [primaryKey({ columns: [t.rolloutId, t.key] })],
  );

  const rolloutPoints = table(
    "rollout_points",
    {
      rolloutId: text()
        .notNull()
        .references(() => rollouts.id),
      candidateRuns: integer().notNull(),
      readings: json().notNull(),
    },
    (t) => [primaryKey({ columns: [t.rolloutId, t.candidateRuns] })],
  );

  const rollbacks = table(
    "rollbacks",
    {
      id: text().primaryKey(),
      agentId: text().notNull(),
      patchId: text(),
      fromVersion: integer().notNull(),
      toVersion: integer().notNull(),
      status: text({ enum: ["decided", "confirmed", "failed", "superseded"] }).notNull(),
      reason: text().notNull(),
      error: text(),
      decidedAt: integer().notNull(),
      confirmedAt: integer(),
      overdueAt: integer(),
      /** The share of runs that the withdrawn version had. */
      share: real().notNull(),
      /** Runs in a row on the restored version since the decision. */
      restoredRuns: integer().notNull().default(0),
      /** Runs that started on the withdrawn version after it should have been gone, and when the last came. */
      strayRuns: integer().notNull().default(0),
      lastStrayAt: integer(),
      /** When people were last told of them. */
      reopenedAt: integer(),
    },
    (t) => [index("rollbacks_by_agent").on(t.agentId, t.id), index("rollbacks_by_patch").on(t.patchId)],
  );

  return { patches, rollouts, guardRecords, rolloutPoints, rollbacks };
}
