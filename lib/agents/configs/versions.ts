import { and, asc, desc, eq, lt } from "drizzle-orm";
import { z } from "zod";
import { versions, type Reader } from "@/db";
import { given, prepared } from "@/db/prepared";
import type { Agent } from "@/lib/agents/get-agent";
import { Refusal } from "@/lib/platform/core/errors";
import type { JsonObject } from "@/lib/platform/core/json";
import { decodeCursor, toPage, type Page, type PageQuery } from "@/lib/platform/core/paging";
import { isoTime, toIso } from "@/lib/platform/core/time";
import { jsonObject } from "./config";

export const versionSchema = z
  .object({
    version: z.int(),
    label: z.string().describe("Semantic, such as 1.2.0"),
    baseVersion: z.int().nullable(),
    title: z.string(),
    patchId: z.string().nullable(),
    createdAt: isoTime,
    config: jsonObject,
  })
  .meta({ id: "Version" });

export type Version = z.infer<typeof versionSchema>;

function presentVersion({ agentId: _, ...row }: typeof versions.$inferSelect): Version {
  return { ...row, createdAt: toIso(row.createdAt), config: row.config as JsonObject };
}

const findVersion = prepared((db) =>
  db
    .select()
    .from(versions)
    .where(
      and(
        eq(versions.agentId, given("agentId", versions.agentId)),
        eq(versions.version, given("version", versions.version)),
      ),
    ),
);

export async function getVersion(db: Reader, agentId: string, version: number): Promise<Version> {
  const [row] = await findVersion(db, { agentId, version });
  if (!row) throw new Refusal("not_found", `The agent "${agentId}" has no version ${version}.`);
  return presentVersion(row);
}

export function getStableVersion(db: Reader, agent: Pick<Agent, "id" | "stableVersion">): Promise<Version> {
  if (agent.stableVersion === null) {
    throw new Refusal("conflict", `The agent "${agent.id}" has no config yet. Register one first.`);
  }
  return getVersion(db, agent.id, agent.stableVersion);
}

export async function listVersions(
  db: Reader,
  agentId: string,
  { limit, cursor }: PageQuery,
): Promise<Page<Version>> {
  const before = decodeCursor(z.int(), cursor);
  const rows = await db
    .select()
    .from(versions)
    .where(
      and(eq(versions.agentId, agentId), before === undefined ? undefined : lt(versions.version, before)),
    )
    .orderBy(desc(versions.version))
    .limit(limit + 1);
  return toPage(rows, limit, (row) => row.version, presentVersion);
}

const earliestVersions = prepared((db) =>
  db
    .select({ config: versions.config })
    .from(versions)
    .where(eq(versions.agentId, given("agentId", versions.agentId)))
    .orderBy(asc(versions.version))
    .limit(25),
);

export async function earliestConfigs(db: Reader, agentId: string): Promise<JsonObject[]> {
  const rows = await earliestVersions(db, { agentId });
  return rows.map((row) => row.config as JsonObject);
}
