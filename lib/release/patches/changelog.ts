import type { Reader } from "@/db";
import { diffConfigs } from "@/lib/agents/configs/diff";
import { workerQuery } from "@/lib/platform/core/workers";
import { versionHistory, type VersionEntry } from "./version-history";

const FATES: Record<string, string> = {
  verifying: " (on trial)",
  rolled_back: " (rolled back)",
  reverted: " (kept, then reverted)",
};

/** Keeps users' text from being read as Markdown or HTML. */
const plain = (text: string): string => text.replace(/\s+/g, " ").replace(/[\\`*_[\]<>#|!~&]/g, "\\$&");

function describeVersion({
  label,
  version,
  createdAt,
  title,
  patchStatus,
  baseConfig,
  config,
}: VersionEntry): string {
  const changes = diffConfigs(baseConfig ?? config, config).map(
    ({ path, before, after, isOrder }) =>
      `- ${isOrder ? "Reordered" : before === undefined ? "Added" : after === undefined ? "Removed" : "Changed"} ${plain(path)}\n`,
  );
  return `\n## ${label} (v${version}), ${createdAt.slice(0, 10)}${FATES[patchStatus ?? ""] ?? ""}\n\n${plain(title)}\n${changes.length > 0 ? "\n" : ""}${changes.join("")}`;
}

export const changelogPart = workerQuery("changelogPart", async (db, agentId: string, cursor?: string) => {
  const { items, nextCursor } = await versionHistory(db, agentId, { limit: 20, cursor });
  return { text: items.map(describeVersion).join(""), nextCursor };
});

/** An agent's versions as Markdown, newest first. */
export async function* changelog(db: Reader, agentId: string): AsyncGenerator<string> {
  yield `# Changelog of ${plain(agentId)}\n`;
  for (let cursor: string | null | undefined; cursor !== null;) {
    const part = await changelogPart(db, agentId, cursor);
    yield part.text;
    cursor = part.nextCursor;
  }
}
