import { sql } from "drizzle-orm";
import { PATCH_STATUSES } from "./patch-statuses";
import type { Builders } from "./sqlite/builders";

/**
 * The tables, for either engine. Times are milliseconds since the epoch. JSON columns are `unknown` here,
 * because their shapes belong to `lib`, which this layer does not import.
 */
// eslint-disable-next-line @typescript-eslint/explicit-module-boundary-types -- Drizzle infers it from the columns.
export function defineTables({
  table,
  index,
  primaryKey,
  text,
  integer,
  serial,
  real,
  flag,
  json,
}: Builders) {
  const agents = table("agents", {
    id: text().primaryKey(),
    createdAt: integer().notNull(),
    /** Only the values that an operator set, so that a changed default reaches every agent. */
    settings: json().notNull(),
    stableVersion: integer(),
    /** Rises whenever what the agent should run changes, even when it changes back. */
    configRevision: integer().notNull().default(0),
    simulated: flag().notNull().default(false),
  });

  const traces = table(
    "traces",
    {
      /** Order of arrival. Never used again, since other records hold a place in it. */
      seq: serial(),
      id: text().notNull().unique(),
      agentId: text().notNull(),
      startedAt: integer().notNull(),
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
    },
    (t) => [
      index("traces_by_time").on(t.startedAt),
      index("traces_by_agent").on(t.agentId, t.startedAt),
      index("traces_by_end").on(t.agentId, t.endedAt),
      index("traces_by_session")
        .on(t.sessionId, t.startedAt)
        .where(sql`session_id is not null`),
      index("traces_failed_by_agent")
        .on(t.agentId, t.startedAt)
        .where(sql`not success`),
    ],
  );

  /** OpenTelemetry traces whose spans are still kept, because more of them may come. */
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
    { traceId: text().notNull(), id: text().notNull(), span: json().notNull() },
    (t) => [primaryKey({ columns: [t.traceId, t.id] })],
  );

  const prices = table("prices", {
    model: text().primaryKey(),
    inputUsdPerMillion: real().notNull(),
    outputUsdPerMillion: real().notNull(),
  });

  /** Traces that a patch or an incident rests on, which retention leaves. */
  const citedTraces = table("cited_traces", { id: text().primaryKey() });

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
    },
    (t) => [primaryKey({ columns: [t.agentId, t.widthMs, t.start, t.version] })],
  );

  const toolSets = table("tool_sets", {
    agentId: text()
      .primaryKey()
      .references(() => agents.id),
    fingerprint: text().notNull(),
    tools: json().notNull(),
  });

  /** Only for runs with something to say: a step, a failure or a finding. */
  const diagnoses = table("diagnoses", {
    traceId: text().primaryKey(),
    agentId: text().notNull(),
    /** A bit for each line of the hexagram that its findings count against. */
    concerns: integer().notNull(),
    findings: json().notNull(),
    /** What it added to the counters, so that a revision can take that back. */
    contribution: json().notNull(),
  });

  /** Runs that changed after they may have been diagnosed. */
  const revisedTraces = table("revised_traces", {
    id: text().primaryKey(),
    traceId: text().notNull(),
  });

  /** How far each reader of the traces has come. */
  const cursors = table("cursors", { name: text().primaryKey(), position: integer().notNull() });

  const counters = table(
    "counters",
    {
      agentId: text().notNull(),
      hour: integer().notNull(),
      key: text().notNull(),
      version: integer().notNull(),
      count: integer().notNull(),
      total: real().notNull(),
    },
    (t) => [primaryKey({ columns: [t.agentId, t.hour, t.key, t.version] })],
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

  const versions = table(
    "versions",
    {
      agentId: text()
        .notNull()
        .references(() => agents.id),
      version: integer().notNull(),
      baseVersion: integer(),
      label: text().notNull(),
      title: text().notNull(),
      patchId: text(),
      createdAt: integer().notNull(),
      config: json().notNull(),
    },
    (t) => [primaryKey({ columns: [t.agentId, t.version] })],
  );

  /** The model provider and GitHub. Values hold secrets, and are never shown again. */
  const integrations = table("integrations", {
    name: text().primaryKey(),
    value: json().notNull(),
  });

  /** Work that waits on another host, and so is done outside any request. */
  const jobs = table(
    "jobs",
    {
      id: text().primaryKey(),
      kind: text({ enum: ["suggest", "review", "pull_request", "issue"] }).notNull(),
      agentId: text().notNull(),
      /** A patch's id, or for a suggestion what it is about. */
      subject: text().notNull(),
      status: text({ enum: ["pending", "done", "failed"] }).notNull(),
      actor: text().notNull(),
      attempts: integer().notNull().default(0),
      createdAt: integer().notNull(),
      nextAttemptAt: integer().notNull(),
      /** Why it failed, or what came of it. */
      note: text(),
    },
    (t) => [
      index("jobs_by_status").on(t.status, t.nextAttemptAt),
      index("jobs_by_subject").on(t.agentId, t.subject, t.id),
    ],
  );

  const suites = table("suites", { name: text().primaryKey(), createdAt: integer().notNull() });

  const cases = table(
    "cases",
    {
      suite: text()
        .notNull()
        .references(() => suites.name, { onDelete: "cascade" }),
      id: text().notNull(),
      position: integer().notNull(),
      content: json().notNull(),
    },
    (t) => [primaryKey({ columns: [t.suite, t.id] })],
  );

  /** One pass over a suite. The suite need not be kept here. */
  const evals = table(
    "evals",
    {
      id: text().primaryKey(),
      suite: text().notNull(),
      agentId: text(),
      patchId: text(),
      label: text(),
      createdAt: integer().notNull(),
      actor: text().notNull(),
      cases: integer().notNull(),
      passRate: real(),
      errored: integer().notNull(),
      meanMs: real(),
    },
    (t) => [index("evals_by_suite").on(t.suite, t.id)],
  );

  const evalResults = table(
    "eval_results",
    {
      evalId: text()
        .notNull()
        .references(() => evals.id),
      position: integer().notNull(),
      caseId: text().notNull(),
      grade: text({ enum: ["passed", "failed", "errored", "ungraded"] }).notNull(),
      result: json().notNull(),
    },
    (t) => [primaryKey({ columns: [t.evalId, t.position] })],
  );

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
      reason: text(),
      /** Set when the guard leaves the decision to an operator: at a limit, or in a dry run. */
      referral: json(),
      /** When it is referred for want of a verdict. Null once it has been, or has ended. */
      dueAt: integer(),
      /** The guard's settings at approval: the rules of a trial do not change while it runs. */
      guardSettings: json().notNull(),
      guardState: json().notNull(),
    },
    (t) => [index("rollouts_by_agent").on(t.agentId, t.startedAt)],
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
    },
    (t) => [index("rollbacks_by_agent").on(t.agentId, t.id), index("rollbacks_by_patch").on(t.patchId)],
  );

  const monitors = table("monitors", {
    agentId: text()
      .primaryKey()
      .references(() => agents.id),
    /** When the agent will count as silent, unless it runs before. */
    silentAt: integer(),
    state: json().notNull(),
  });

  const incidents = table(
    "incidents",
    {
      id: text().primaryKey(),
      agentId: text()
        .notNull()
        .references(() => agents.id),
      kind: text({ enum: ["success", "latency", "silence", "manual"] }).notNull(),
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

  const events = table(
    "events",
    {
      seq: serial(),
      id: text().notNull().unique(),
      at: integer().notNull(),
      type: text().notNull(),
      actor: text().notNull(),
      agentId: text(),
      patchId: text(),
      incidentId: text(),
      data: json().notNull(),
      /** Covers the event and the hash before it, so that no event can be changed or removed unseen. */
      hash: text().notNull(),
      previousHash: text(),
    },
    (t) => [
      index("events_by_agent").on(t.agentId, t.seq),
      index("events_by_type").on(t.agentId, t.type, t.at),
      index("events_by_patch").on(t.patchId),
      index("events_by_incident").on(t.incidentId),
    ],
  );

  const destinations = table("destinations", {
    id: text().primaryKey(),
    name: text().notNull(),
    createdAt: integer().notNull(),
    topics: json().notNull(),
    /** Holds secrets, and is never shown again. */
    target: json().notNull(),
  });

  /** The outbox. */
  const deliveries = table(
    "deliveries",
    {
      id: text().primaryKey(),
      destinationId: text()
        .notNull()
        .references(() => destinations.id, { onDelete: "cascade" }),
      eventId: text().notNull(),
      status: text({ enum: ["pending", "delivered", "failed"] }).notNull(),
      attempts: integer().notNull().default(0),
      createdAt: integer().notNull(),
      nextAttemptAt: integer().notNull(),
      error: text(),
    },
    (t) => [index("deliveries_by_destination").on(t.destinationId, t.status, t.id)],
  );

  const keys = table("keys", {
    id: text().primaryKey(),
    name: text().notNull(),
    role: text({ enum: ["agent", "eval", "viewer", "operator"] }).notNull(),
    origin: text({ enum: ["created", "first_start", "environment"] }).notNull(),
    hash: text().notNull().unique(),
    hint: text(),
    createdAt: integer().notNull(),
    revokedAt: integer(),
  });

  const logins = table("logins", {
    hash: text().primaryKey(),
    keyId: text()
      .notNull()
      .references(() => keys.id),
    kind: text({ enum: ["link", "cookie"] }).notNull(),
    expiresAt: integer().notNull(),
  });

  return {
    agents,
    traces,
    spanTraces,
    spans,
    prices,
    citedTraces,
    rollups,
    toolSets,
    diagnoses,
    revisedTraces,
    cursors,
    counters,
    problems,
    feedback,
    versions,
    integrations,
    jobs,
    suites,
    cases,
    evals,
    evalResults,
    patches,
    rollouts,
    rolloutPoints,
    rollbacks,
    monitors,
    incidents,
    events,
    destinations,
    deliveries,
    keys,
    logins,
  };
}
