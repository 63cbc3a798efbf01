import { eq, inArray } from "drizzle-orm";
import { patches, rollouts, type Reader } from "@/db";
import { getVersion, listVersions, type Version } from "@/lib/agents/configs/versions";
import type { JsonObject } from "@/lib/platform/core/json";
import type { Page, PageQuery } from "@/lib/platform/core/paging";
import type { Rollout } from "@/lib/release/rollouts/rollout";
import { shownStatus, type ShownStatus } from "./shown-status";

export interface VersionEntry extends Version {
  baseConfig: JsonObject | null;
  patchStatus: ShownStatus | null;
  verdict: Rollout["verdict"];
}

export async function versionHistory(
  db: Reader,
  agentId: string,
  query: PageQuery,
): Promise<Page<VersionEntry>> {
  const page = await listVersions(db, agentId, query);
  const statuses = await db
    .select({
      id: patches.id,
      status: patches.status,
      revertedAt: patches.revertedAt,
      verdict: rollouts.verdict,
    })
    .from(patches)
    .innerJoin(rollouts, eq(rollouts.patchId, patches.id))
    .where(
      inArray(
        patches.id,
        page.items.flatMap((version) => version.patchId ?? []),
      ),
    );
  const items = page.items.map(async (version) => ({
    ...version,
    baseConfig:
      version.baseVersion === null ? null : (await getVersion(db, agentId, version.baseVersion)).config,
    patchStatus: statuses.filter(({ id }) => id === version.patchId).map(shownStatus)[0] ?? null,
    verdict: statuses.find(({ id }) => id === version.patchId)?.verdict ?? null,
  }));
  return { ...page, items: await Promise.all(items) };
}
