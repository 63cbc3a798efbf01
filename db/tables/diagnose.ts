import type { Builders } from "../sqlite/builders";
import type { AgentTables } from "./agents";

export function diagnoseTables(
  { table, index, primaryKey, text, integer, real, flag, json }: Builders,
  { agents }: AgentTables,
) {
  const toolSets = table("tool_sets", {
    agentId: text()
      .primaryKey()
      .references(() => agents.id),
    fingerprint: text().notNull(),
    tools: json().notNull(),
  });

  /** Only for runs with something to say: a reply, a step, a failure or a finding. */
  const diagnoses = table("diagnoses", {
    traceId: text().primaryKey(),
    agentId: text().notNull(),
    /** A bit for each line of the hexagram that its findings count against. */
    concerns: integer().notNull(),
    findings: json().notNull(),
    /** What it added to the counters, so that a revision can take that back. */
    contribution: json().notNull(),
    /** What the run did, for a rollout to compare. Null for a run with no content. */
    behaviour: json(),
  });

  /** Runs that changed after they may have been diagnosed. */
  const revisedTraces = table("revised_traces", {
    id: text().primaryKey(),
    traceId: text().notNull(),
  });

  const counters = table(
    "counters",
    {
      agentId: text().notNull(),
      hour: integer().notNull(),
      key: text().notNull(),
      version: integer().notNull(),
      count: integer().notNull(),
      total: real().notNull(),
      /** The part of `count` whose runs have been deleted. */
      erased: integer().notNull().default(0),
    },
    (t) => [
      primaryKey({ columns: [t.agentId, t.hour, t.key, t.version] }),
      index("counters_by_key").on(t.key, t.agentId, t.hour),
    ],
  );

  /** A failure or finding that recurs. Its counts are in `counters`, under its key. */
  const problems = table(
    "problems",
    {
      agentId: text().notNull(),
      key: text().notNull(),
      firstSeenAt: integer().notNull(),
      lastSeenAt: integer().notNull(),
      example: json().notNull(),
      traceIds: json().notNull(),
    },
    (t) => [primaryKey({ columns: [t.agentId, t.key] })],
  );

  const monitors = table("monitors", {
    agentId: text()
      .primaryKey()
      .references(() => agents.id),
    /** When the agent will count as silent, unless it runs before. */
    silentAt: integer(),
    state: json().notNull(),
  });

  /** Apart from `monitors`, which every ingest reads and writes. */
  const scoreMonitors = table(
    "score_monitors",
    {
      agentId: text().primaryKey(),
      /** Set while there are scores or settings that it has not looked at. */
      dueAt: integer(),
      state: json().notNull(),
    },
    (t) => [index("score_monitors_by_due").on(t.dueAt)],
  );

  const incidents = table(
    "incidents",
    {
      id: text().primaryKey(),
      agentId: text()
        .notNull()
        .references(() => agents.id),
      kind: text({ enum: ["success", "latency", "silence", "manual", "score"] }).notNull(),
      status: text({ enum: ["open", "deferred", "closed"] }).notNull(),
      /** An estimate, and earlier than `openedAt`. */
      startedAt: integer().notNull(),
      openedAt: integer().notNull(),
      closedAt: integer(),
      closedReason: text(),
      rootCause: text(),
      problemKey: text(),
      patchId: text(),
      title: text().notNull(),
      summary: text().notNull(),
      evidence: json().notNull(),
    },
    (t) => [
      index("incidents_by_agent").on(t.agentId, t.id),
      index("incidents_by_status").on(t.status, t.agentId),
    ],
  );

  const judges = table(
    "judges",
    {
      id: text().primaryKey(),
      agentId: text()
        .notNull()
        .references(() => agents.id),
      name: text().notNull(),
      /** Rises when the definition changes, which starts a new series of scores. */
      revision: integer().notNull(),
      definition: json().notNull(),
      enabled: flag().notNull(),
      sampleRate: real().notNull(),
      dailyCap: integer().notNull(),
      /** The last trace that it has been offered. */
      afterSeq: integer().notNull(),
      /** It is left alone until then, while a server works on it or after an error. */
      nextAttemptAt: integer().notNull(),
      /** Batches in a row in which its model gave no answer. */
      failures: integer().notNull().default(0),
      lastError: text(),
      createdAt: integer().notNull(),
    },
    (t) => [index("judges_by_agent").on(t.agentId)],
  );

  const judgeUsage = table(
    "judge_usage",
    {
      judgeId: text()
        .notNull()
        .references(() => judges.id, { onDelete: "cascade" }),
      day: integer().notNull(),
      judged: integer().notNull(),
      failed: integer().notNull(),
      inputTokens: integer().notNull(),
      outputTokens: integer().notNull(),
      costUsd: real(),
    },
    (t) => [primaryKey({ columns: [t.judgeId, t.day] })],
  );

  return {
    judges,
    judgeUsage,
    toolSets,
    diagnoses,
    revisedTraces,
    counters,
    problems,
    monitors,
    scoreMonitors,
    incidents,
  };
}
