import { count, desc, eq, max } from "drizzle-orm";
import { z } from "zod";
import { cases, evals, suites, type Reader } from "@/db";
import { Refusal } from "@/lib/platform/core/errors";
import type { Case } from "./case";
import { evalSchema, presentEval } from "./evals";

const MAX_SUITES = 200;

export const suiteSchema = z
  .object({
    name: z.string(),
    cases: z.int().nullable().describe("Null for a suite that is kept in a file, and only reports here"),
    latest: evalSchema.nullable(),
  })
  .meta({ id: "Suite" });

export type Suite = z.infer<typeof suiteSchema>;

/** Null if no suite of this name is kept here. */
export async function casesOf(db: Reader, name: string): Promise<Case[] | null> {
  if ((await db.select().from(suites).where(eq(suites.name, name))).length === 0) return null;
  const rows = await db
    .select({ content: cases.content })
    .from(cases)
    .where(eq(cases.suite, name))
    .orderBy(cases.position);
  return rows.map((row) => row.content as Case);
}

export async function getCases(db: Reader, name: string): Promise<Case[]> {
  const found = await casesOf(db, name);
  if (!found) throw new Refusal("not_found", `No suite "${name}" is kept on the server.`);
  return found;
}

export async function listSuites(db: Reader): Promise<Suite[]> {
  const kept = await db
    .select({ name: suites.name, cases: count(cases.id) })
    .from(suites)
    .leftJoin(cases, eq(cases.suite, suites.name))
    .groupBy(suites.name)
    .limit(MAX_SUITES);
  const newest = db
    .select({ id: max(evals.id).as("newest_id") })
    .from(evals)
    .groupBy(evals.suite)
    .as("newest");
  const latest = await db
    .select({ row: evals })
    .from(evals)
    .innerJoin(newest, eq(newest.id, evals.id))
    .orderBy(desc(evals.id))
    .limit(MAX_SUITES);
  return [...new Set([...latest.map(({ row }) => row.suite), ...kept.map(({ name }) => name)])].map(
    (name) => {
      const row = latest.find((each) => each.row.suite === name)?.row;
      return {
        name,
        cases: kept.find((suite) => suite.name === name)?.cases ?? null,
        latest: row ? presentEval(row) : null,
      };
    },
  );
}
