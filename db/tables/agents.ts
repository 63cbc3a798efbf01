import type { Builders } from "../sqlite/builders";

export function agentTables({ table, primaryKey, text, integer, flag, json }: Builders) {
  const agents = table("agents", {
    id: text().primaryKey(),
    createdAt: integer().notNull(),
    /** Only the values that an operator set, so that a changed default reaches every agent. */
    settings: json().notNull(),
    stableVersion: integer(),
    /** Rises whenever what the agent should run changes, even when it changes back. */
    configRevision: integer().notNull().default(0),
    /** What is known of its senders' clocks. Null while all have been right. */
    clocks: json(),
    simulated: flag().notNull().default(false),
    /** Its health when last read, by which a large fleet is ranked. */
    standing: json(),
  });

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

  return { agents, versions };
}

export type AgentTables = ReturnType<typeof agentTables>;
