import type { Builders } from "../sqlite/builders";

export function evaluateTables({ table, index, primaryKey, text, integer, real, json }: Builders) {
  const suites = table("suites", {
    name: text().primaryKey(),
    createdAt: integer().notNull(),
    /** The agents that a caller must reach to use it. Null for all. */
    scope: json(),
  });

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
    (t) => [primaryKey({ columns: [t.suite, t.id] }), index("cases_by_id").on(t.id)],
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
      /** The agents that its sender reaches, which says who sees one that names no agent. Null for all. */
      scope: json(),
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
    (t) => [primaryKey({ columns: [t.evalId, t.position] }), index("eval_results_by_case").on(t.caseId)],
  );

  return { suites, cases, evals, evalResults };
}
