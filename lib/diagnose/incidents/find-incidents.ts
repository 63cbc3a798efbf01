import { and, desc, eq, gte, inArray, isNull, lt, or, type SQL } from "drizzle-orm";
import { z } from "zod";
import { incidents, type Reader } from "@/db";
import { given, isAmong, prepared } from "@/db/prepared";
import { findRow } from "@/db/find-row";
import { Refusal } from "@/lib/platform/core/errors";
import { decodeCursor, pageQuery, toPage, type Page } from "@/lib/platform/core/paging";
import { clientId } from "@/lib/platform/core/text";
import type { Range } from "@/lib/platform/core/time";
import { incidentStatus, presentIncident, type Incident } from "./incident";

export const incidentQuery = pageQuery.extend({
  agentId: clientId.optional(),
  status: incidentStatus.optional(),
});

export async function getIncident(db: Reader, id: string): Promise<Incident> {
  const row = await findRow(db, incidents, "id", id);
  if (!row) throw new Refusal("not_found", `There is no incident with the id "${id}".`);
  return presentIncident(row);
}

export async function listIncidents(
  db: Reader,
  query: z.output<typeof incidentQuery>,
): Promise<Page<Incident>> {
  const before = decodeCursor(z.string(), query.cursor);
  const rows = await db
    .select()
    .from(incidents)
    .where(
      and(
        query.agentId === undefined ? undefined : eq(incidents.agentId, query.agentId),
        query.status && eq(incidents.status, query.status),
        before === undefined ? undefined : lt(incidents.id, before),
      ),
    )
    .orderBy(desc(incidents.id))
    .limit(query.limit + 1);
  return toPage(rows, query.limit, (row) => row.id, presentIncident);
}

const isUnclosed = inArray(incidents.status, ["open", "deferred"]);

const latestUnclosed = (isOfProblem?: SQL) =>
  prepared((db) =>
    db
      .select()
      .from(incidents)
      .where(
        and(
          eq(incidents.agentId, given("agentId", incidents.agentId)),
          eq(incidents.kind, given("kind", incidents.kind)),
          isOfProblem,
          isUnclosed,
        ),
      )
      .orderBy(desc(incidents.id))
      .limit(1),
  );
const unclosedOfKind = latestUnclosed();
const unclosedOfProblem = latestUnclosed(eq(incidents.problemKey, given("problemKey", incidents.problemKey)));

export async function unclosedIncident(
  db: Reader,
  agentId: string,
  kind: Incident["kind"],
  problemKey?: string,
): Promise<Incident | null> {
  const find = problemKey === undefined ? unclosedOfKind : unclosedOfProblem;
  const [row] = await find(db, { agentId, kind, problemKey });
  return row ? presentIncident(row) : null;
}

const unclosedAmong = prepared((db) =>
  db
    .select({ agentId: incidents.agentId })
    .from(incidents)
    .where(
      and(
        isAmong(incidents.agentId, "agentIds"),
        eq(incidents.kind, given("kind", incidents.kind)),
        isUnclosed,
      ),
    ),
);

/** Of these agents, those that have an incident of this kind. */
export async function withUnclosedIncident(
  db: Reader,
  agentIds: string[],
  kind: Incident["kind"],
): Promise<Set<string>> {
  return new Set((await unclosedAmong(db, { agentIds, kind })).map((row) => row.agentId));
}

export async function incidentsInRange(
  db: Reader,
  agentId: string,
  { from, to }: Range,
): Promise<Incident[]> {
  const rows = await db
    .select()
    .from(incidents)
    .where(
      and(
        eq(incidents.agentId, agentId),
        lt(incidents.startedAt, to),
        or(isNull(incidents.closedAt), gte(incidents.closedAt, from)),
      ),
    )
    .orderBy(desc(incidents.id))
    .limit(50);
  return rows.map(presentIncident);
}
