import type { Builders } from "../sqlite/builders";

export function platformTables({ table, index, primaryKey, text, integer, serial, json }: Builders) {
  /** How far each reader of the traces has come. */
  const cursors = table("cursors", { name: text().primaryKey(), position: integer().notNull() });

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
      identity: text(),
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
    /** The agents whose events it gets. Null for all. */
    scope: json(),
    /** Nothing is sent before this: a message is under way, or the receiver needs a rest. */
    pausedUntil: integer().notNull().default(0),
    /** Null while it is enabled. */
    disabledReason: text(),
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
    /** The agents that it reaches. Null for all. */
    scope: json(),
    expiresAt: integer(),
    /** Whom it counts as, where that is its maker. */
    identity: text(),
    /** That person's name, if its maker was a person. */
    ownerName: text(),
  });

  const logins = table("logins", {
    hash: text().primaryKey(),
    keyId: text()
      .notNull()
      .references(() => keys.id),
    kind: text({ enum: ["link", "cookie"] }).notNull(),
    expiresAt: integer().notNull(),
  });

  /** Holds what the provider said of a person, and no role, so that changed rules apply at once. */
  const personLogins = table("person_logins", {
    hash: text().primaryKey(),
    person: json().notNull(),
    expiresAt: integer().notNull(),
  });

  /** Background work that threw. It is set aside until `retryAt`, so that it holds up nothing else. */
  const backgroundFailures = table(
    "background_failures",
    {
      task: text().notNull(),
      /** Empty when the task failed as a whole. */
      itemId: text().notNull(),
      error: text().notNull(),
      attempts: integer().notNull(),
      firstFailedAt: integer().notNull(),
      retryAt: integer().notNull(),
    },
    (t) => [primaryKey({ columns: [t.task, t.itemId] })],
  );

  return {
    backgroundFailures,
    cursors,
    integrations,
    jobs,
    events,
    destinations,
    deliveries,
    keys,
    logins,
    personLogins,
  };
}
