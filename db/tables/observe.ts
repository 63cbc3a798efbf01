import { sql } from "drizzle-orm";
import type { Builders } from "../sqlite/builders";
import type { AgentTables } from "./agents";

export function observeTables(
  { table, index, primaryKey, text, integer, serial, real, flag, json }: Builders,
  { agents }: AgentTables,
) {
  const traces = table(
    "traces",
    {
      /** Order of arrival. Never used again, since other records hold a place in it. */
      seq: serial(),
      id: text().notNull().unique(),
      agentId: text().notNull(),
      startedAt: integer().notNull(),
      /** On the server's clock, where `startedAt` is as the sender stamped it. */
      endedAt: integer().notNull(),
      durationMs: real().notNull(),
      success: flag().notNull(),
      failureClass: text(),
      /** Set when the run's own end never came: `waiting` while it still may, and then `abandoned`. */
      incomplete: text({ enum: ["waiting", "abandoned"] }),
      imported: flag().notNull().default(false),
      configVersion: integer(),
      sessionId: text(),
      inputTokens: integer(),
      outputTokens: integer(),
      costUsd: real(),
      // Large values come last, so that reading the columns above touches no overflow page.
      outcome: json(),
      task: text(),
      error: text(),
      context: json(),
      input: json(),
      output: json(),
      steps: json(),
      // Added by format 2, and so after them.
      cacheReadTokens: integer(),
      cacheWriteTokens: integer(),
      reasoningTokens: integer(),
      /** The key that sent it. */
      keyId: text(),
      userId: text(),
    },
    (t) => [
      index("traces_by_time").on(t.startedAt),
      index("traces_by_agent").on(t.agentId, t.startedAt),
      index("traces_by_end").on(t.agentId, t.endedAt),
      index("traces_by_session")
        .on(t.sessionId, t.startedAt)
        .where(sql`session_id is not null`),
      index("traces_by_user")
        .on(t.userId, t.agentId)
        .where(sql`user_id is not null`),
      index("traces_failed_by_end")
        .on(t.agentId, t.endedAt)
        .where(sql`not success`),
      index("traces_failed_by_agent")
        .on(t.agentId, t.startedAt)
        .where(sql`not success`),
    ],
  );

  /** OpenTelemetry traces whose spans are still kept, because more of them may come. A wrapped run's spans count as one. */
  const spanTraces = table(
    "span_traces",
    {
      id: text().primaryKey(),
      lastSpanAt: integer().notNull(),
      /** When to look at it again if no span comes. */
      dueAt: integer().notNull(),
      spanCount: integer().notNull(),
      rooted: flag().notNull(),
      /** The service of a trace that gave no run. */
      setAsideFor: text(),
      /** The ids of its runs, by the span that each starts from. Null until it is first assembled. */
      runIds: json(),
      /** For a wrapped run, what its own trace had before spans were added. Null until that trace has come. */
      reported: json(),
      /** The key that sent its first span. */
      keyId: text(),
      /** The agents that its senders reach between them. Null for all. */
      scope: json(),
    },
    (t) => [
      index("span_traces_by_due").on(t.dueAt),
      index("span_traces_set_aside")
        .on(t.setAsideFor)
        .where(sql`set_aside_for is not null`),
    ],
  );

  const spans = table(
    "spans",
    {
      traceId: text().notNull(),
      id: text().notNull(),
      span: json().notNull(),
      /** The wrapped run that it is a step of. Such a span makes no run of its own. */
      runId: text(),
      /** For a model call, what finds it when another instrumentor reports the same call, and its start. */
      callKey: text(),
      calledAt: integer(),
    },
    (t) => [
      primaryKey({ columns: [t.traceId, t.id] }),
      index("spans_by_run").on(t.runId, t.traceId),
      index("spans_by_call")
        .on(t.callKey, t.calledAt)
        .where(sql`call_key is not null`),
    ],
  );

  /** Content that came as log events before the span that it belongs to. */
  const waitingContent = table(
    "waiting_content",
    {
      /** The bytes that have waited here up to and with this row, so that the oldest are found with no sum. */
      position: integer().primaryKey(),
      traceId: text().notNull(),
      spanId: text().notNull(),
      at: integer().notNull(),
      events: json().notNull(),
      /** The agents that its sender reaches. Null for all. */
      scope: json(),
    },
    (t) => [index("waiting_content_by_trace").on(t.traceId), index("waiting_content_by_time").on(t.at)],
  );

  const prices = table("prices", {
    model: text().primaryKey(),
    inputUsdPerMillion: real().notNull(),
    outputUsdPerMillion: real().notNull(),
    cacheReadUsdPerMillion: real(),
    cacheWriteUsdPerMillion: real(),
  });

  /** Traces that a patch or an incident rests on, which retention leaves. */
  const citedTraces = table("cited_traces", { id: text().primaryKey() });

  /** Erasures that are under way. A row names its subject, and so goes with the last step. */
  const erasures = table("erasures", {
    id: text().primaryKey(),
    kind: text({ enum: ["user", "session", "agent"] }).notNull(),
    subject: text().notNull(),
    agentId: text(),
    /** The agents that its caller reaches. Null for all. */
    scope: json(),
    /** Until then its caller works on it. */
    resumeAt: integer().notNull(),
  });

  /** The hashes of erased ids. */
  const tombstones = table(
    "tombstones",
    { hash: text().primaryKey(), at: integer().notNull(), withAgent: flag().notNull() },
    (t) => [index("tombstones_by_time").on(t.at)],
  );

  const rollups = table(
    "rollups",
    {
      agentId: text().notNull(),
      widthMs: integer().notNull(),
      start: integer().notNull(),
      /** 0 for runs that name no version. */
      version: integer().notNull(),
      runs: integer().notNull(),
      successes: integer().notNull(),
      latencySumMs: real().notNull(),
      histogram: text().notNull(),
      pricedRuns: integer().notNull().default(0),
      /** Runs that used tokens at an unknown cost. */
      unpricedRuns: integer().notNull().default(0),
      costUsd: real().notNull().default(0),
      /** Runs that report tokens. The sums are floats, which no sender can overflow. */
      tokenRuns: integer().notNull().default(0),
      inputTokens: real().notNull().default(0),
      outputTokens: real().notNull().default(0),
      cacheReadTokens: real().notNull().default(0),
    },
    (t) => [primaryKey({ columns: [t.agentId, t.widthMs, t.start, t.version] })],
  );

  const feedback = table(
    "feedback",
    {
      id: text().primaryKey(),
      agentId: text()
        .notNull()
        .references(() => agents.id),
      traceId: text(),
      at: integer().notNull(),
      actor: text().notNull(),
      fromPerson: flag().notNull(),
      outcome: text({ enum: ["success", "partial", "failed"] }).notNull(),
      notes: json().notNull(),
    },
    (t) => [index("feedback_by_agent").on(t.agentId, t.at), index("feedback_by_trace").on(t.traceId)],
  );

  /** Every opinion of a run or a session, outcomes and feedback included. */
  const scores = table(
    "scores",
    {
      id: text().primaryKey(),
      /** What it is about: a trace, or else a session of an agent. */
      traceId: text(),
      /** With an OpenTelemetry trace's id, which may hold several runs. */
      spanId: text(),
      agentId: text(),
      sessionId: text(),
      /** The run that it counts for, which for a session is its first. Null until that has arrived. */
      runId: text(),
      name: text().notNull(),
      value: real().notNull(),
      source: text(),
      /** Of two scores with one name, the higher rank counts, and then the later one. */
      rank: integer().notNull(),
      /** Set on a review of a run that was drawn at random. */
      isAudit: flag().notNull().default(false),
      actor: text().notNull(),
      at: integer().notNull(),
      comment: text(),
      /** The agents that its sender reaches, and so whose runs it may count for. Null for all. */
      scope: json(),
    },
    (t) => [
      // With waiting scores in it, SQLite would read them all to find those of a few traces.
      index("scores_by_run")
        .on(t.runId, t.name)
        .where(sql`run_id is not null`),
      index("scores_by_name").on(t.agentId, t.name, t.at),
      index("scores_waiting_for_trace")
        .on(t.traceId)
        .where(sql`run_id is null`),
      index("scores_waiting_since")
        .on(t.at)
        .where(sql`run_id is null`),
      index("scores_by_time").on(t.at),
      index("scores_of_spans")
        .on(t.traceId)
        .where(sql`span_id is not null`),
      index("scores_by_session")
        .on(t.sessionId)
        .where(sql`session_id is not null`),
    ],
  );

  /** The value that counts, of each name that a run has scores of. */
  const runScores = table(
    "run_scores",
    {
      runId: text().notNull(),
      name: text().notNull(),
      value: real().notNull(),
      /** The run's, so that a score's latest runs are found however few runs have it. Null for a migrated outcome. */
      agentId: text(),
      endedAt: integer(),
    },
    (t) => [
      primaryKey({ columns: [t.runId, t.name] }),
      index("run_scores_by_end").on(t.agentId, t.name, t.endedAt),
    ],
  );

  const scoreRollups = table(
    "score_rollups",
    {
      agentId: text().notNull(),
      widthMs: integer().notNull(),
      start: integer().notNull(),
      name: text().notNull(),
      /** 0 for runs that name no version. */
      version: integer().notNull(),
      count: integer().notNull(),
      sum: real().notNull(),
    },
    (t) => [primaryKey({ columns: [t.agentId, t.widthMs, t.start, t.name, t.version] })],
  );

  return {
    scores,
    runScores,
    scoreRollups,
    traces,
    spanTraces,
    spans,
    waitingContent,
    prices,
    citedTraces,
    erasures,
    tombstones,
    rollups,
    feedback,
  };
}
