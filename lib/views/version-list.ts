import type { Reader } from "@/db";
import { diffConfigs } from "@/lib/agents/configs/diff";
import { diffPage, type DiffPage } from "@/lib/agents/configs/diff-page";
import { stringifyJson } from "@/lib/platform/core/json";
import type { Page } from "@/lib/platform/core/paging";
import { workerQuery } from "@/lib/platform/core/workers";
import { versionHistory, type VersionEntry } from "@/lib/release/patches/version-history";

const VERSIONS = 10;
const DIFF_LINES = 100;
const MAX_CONFIG_TEXT = 100_000;

export interface ShownVersion extends Omit<VersionEntry, "config" | "baseConfig"> {
  diff: DiffPage | null;
  /** Null if it is too long for the page. */
  configText: string | null;
}

/** A page of an agent's versions, each with the start of its diff. */
async function readVersionList(db: Reader, agentId: string, cursor?: string): Promise<Page<ShownVersion>> {
  const { items, nextCursor } = await versionHistory(db, agentId, { limit: VERSIONS, cursor });
  return {
    items: items.map(({ config, baseConfig, ...entry }) => {
      const text = stringifyJson(config, null, 2);
      return {
        ...entry,
        diff: baseConfig && diffPage(diffConfigs(baseConfig, config), { maxLines: DIFF_LINES }),
        configText: text.length <= MAX_CONFIG_TEXT ? text : null,
      };
    }),
    nextCursor,
  };
}

export const versionList = workerQuery("versionList", readVersionList);
