import { and, eq, getTableName, inArray, is, isNull, or, sql, type SQL } from "drizzle-orm";
import { PgTable } from "drizzle-orm/pg-core";
import type { SQLiteColumn, SQLiteDialect, SQLiteTable } from "drizzle-orm/sqlite-core";
import { LRUCache } from "lru-cache";
import * as tables from "@/db";
import type { Reader } from "@/db";
import { stringifyJson } from "@/lib/platform/core/json";
import type { Scope } from "./scope";

type TableName = keyof typeof tables;
/** The rows of a table that these agents' team may see. Undefined for all. */
type Rule = (patterns: string[]) => SQL | undefined;

const IS_POSTGRES = is(tables.agents, PgTable);
const MAX_CACHED_READERS = 200;
/** A registered symbol is the same in every bundle. */
const SCOPE = Symbol.for("ratchet.scope");

function matches(value: SQLiteColumn | SQL, patterns: string[]): SQL {
  const ids = patterns.filter((pattern) => !pattern.endsWith("*"));
  const starts = patterns.filter((pattern) => pattern.endsWith("*")).map((pattern) => pattern.slice(0, -1));
  return or(
    // SQLite has no statistics, and without the plus would prefer an index by agent to the query's own.
    inArray(IS_POSTGRES ? sql`${value}` : sql`+${value}`, ids),
    ...starts.map((start) =>
      IS_POSTGRES
        ? sql`${value} like ${`${start.replace(/[\\%_]/g, "\\$&")}%`}`
        : sql`substr(${value}, 1, ${[...start].length}) = ${start}`,
    ),
  )!;
}

const shared: Rule = () => undefined;
const hidden: Rule = () => sql`false`;

function byAgent(column: SQLiteColumn): Rule {
  return (patterns) => matches(column, patterns);
}

/** For a row with a scope of its own, as `covers` in SQL. */
function byScope(column: SQLiteColumn): Rule {
  const items = IS_POSTGRES ? sql`json_array_elements_text(${column}::json)` : sql`json_each(${column})`;
  return (patterns) =>
    sql`(${column} is not null and not exists (select 1 from ${items} as item where not ${matches(sql`item.value`, patterns)}))`;
}

function byAgentOrSender({ agentId, scope }: { agentId: SQLiteColumn; scope: SQLiteColumn }): Rule {
  return (patterns) => or(matches(agentId, patterns), and(isNull(agentId), byScope(scope)(patterns)));
}

function byParent(column: SQLiteColumn, parent: TableName, key: SQLiteColumn): Rule {
  return (patterns) =>
    sql`exists (select 1 from ${tables[parent]} where ${and(eq(key, column), RULES[parent](patterns))})`;
}

/** A new table does not compile until it has a rule here. */
const RULES: Record<TableName, Rule> = {
  agents: byAgent(tables.agents.id),
  backgroundFailures: hidden,
  cases: byParent(tables.cases.suite, "suites", tables.suites.name),
  citedTraces: byParent(tables.citedTraces.id, "traces", tables.traces.id),
  counters: byAgent(tables.counters.agentId),
  cursors: shared,
  deliveries: byParent(tables.deliveries.destinationId, "destinations", tables.destinations.id),
  destinations: byScope(tables.destinations.scope),
  diagnoses: byAgent(tables.diagnoses.agentId),
  erasures: hidden,
  evalResults: byParent(tables.evalResults.evalId, "evals", tables.evals.id),
  evals: byAgentOrSender(tables.evals),
  events: byAgent(tables.events.agentId),
  feedback: byAgent(tables.feedback.agentId),
  guardRecords: byParent(tables.guardRecords.rolloutId, "rollouts", tables.rollouts.id),
  incidents: byAgent(tables.incidents.agentId),
  integrations: shared,
  jobs: byAgent(tables.jobs.agentId),
  judges: byAgent(tables.judges.agentId),
  judgeUsage: byParent(tables.judgeUsage.judgeId, "judges", tables.judges.id),
  keys: byScope(tables.keys.scope),
  logins: hidden,
  monitors: byAgent(tables.monitors.agentId),
  patches: byAgent(tables.patches.agentId),
  personLogins: hidden,
  prices: shared,
  problems: byAgent(tables.problems.agentId),
  revisedTraces: byParent(tables.revisedTraces.traceId, "traces", tables.traces.id),
  rollbacks: byAgent(tables.rollbacks.agentId),
  rolloutPoints: byParent(tables.rolloutPoints.rolloutId, "rollouts", tables.rollouts.id),
  rollouts: byAgent(tables.rollouts.agentId),
  rollups: byAgent(tables.rollups.agentId),
  runScores: byParent(tables.runScores.runId, "traces", tables.traces.id),
  scoreMonitors: byAgent(tables.scoreMonitors.agentId),
  scoreRollups: byAgent(tables.scoreRollups.agentId),
  scores: byAgentOrSender(tables.scores),
  spans: hidden,
  spanTraces: byScope(tables.spanTraces.scope),
  suites: byScope(tables.suites.scope),
  tombstones: hidden,
  toolSets: byAgent(tables.toolSets.agentId),
  // In this form the indexes by agent serve, so that a small team's list does not pass over all the others' runs.
  traces: (patterns) =>
    sql`${tables.traces.agentId} in (select ${tables.agents.id} from ${tables.agents} where ${matches(tables.agents.id, patterns)})`,
  versions: byAgent(tables.versions.agentId),
  waitingContent: hidden,
};

/** For each table with rows to hide, a common table expression of the same name, which stands in for it. */
function standIns(patterns: string[]): { name: string; definition: SQL }[] {
  return Object.entries(RULES).flatMap(([key, rule]) => {
    const [table, visible] = [tables[key as TableName] as SQLiteTable, rule(patterns)];
    if (!visible) return [];
    // To SQLite the bare name would be the expression itself.
    const stored = IS_POSTGRES ? table : sql`main.${table}`;
    const definition = sql`${table} as not materialized (select * from ${stored} where ${visible})`;
    return { name: `"${getTableName(table)}"`, definition };
  });
}

function restrict(db: Reader, patterns: string[]): Reader {
  // Drizzle turns each whole statement into text here, joins and subqueries included.
  const { dialect } = db as unknown as { dialect: SQLiteDialect };
  const all = standIns(patterns);
  const sqlToQuery: SQLiteDialect["sqlToQuery"] = (statement) => {
    const plain = dialect.sqlToQuery(statement);
    const used = all.flatMap(({ name, definition }) => (plain.sql.includes(name) ? definition : []));
    return used.length === 0 ? plain : dialect.sqlToQuery(sql`with ${sql.join(used, sql`, `)} ${statement}`);
  };
  return Object.create(db, {
    [SCOPE]: { value: patterns },
    dialect: { value: Object.create(dialect, { sqlToQuery: { value: sqlToQuery } }) },
  });
}

const readers = new WeakMap<Reader, LRUCache<string, Reader>>();

/** The database as a caller sees it: rows of other agents are not there, whatever the query. */
export function scopedReader(db: Reader, scope: Scope): Reader {
  if (scope === null) return db;
  const known = readers.get(db) ?? new LRUCache<string, Reader>({ max: MAX_CACHED_READERS });
  const key = stringifyJson(scope);
  if (!known.has(key)) readers.set(db, known.set(key, restrict(db, scope)));
  return known.get(key)!;
}

/** The scope with which `scopedReader` made `reader` from `db`. Undefined if it did not. */
export function scopeWithin(db: Reader, reader: Reader): Scope | undefined {
  if (reader === db) return null;
  return Object.getPrototypeOf(reader) === db ? (reader as { [SCOPE]?: Scope })[SCOPE] : undefined;
}
