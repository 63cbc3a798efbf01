import { isUtf8 } from "node:buffer";
import { z } from "zod";
import { Refusal } from "@/lib/platform/core/errors";
import { malformed, objectId, type Client } from "./client";

export const MAX_FILE_BYTES = 1024 * 1024;

const treeEntry = z.object({ path: z.string(), mode: z.string(), sha: objectId, size: z.int().optional() });
const gitTree = z.object({ tree: z.array(treeEntry), truncated: z.boolean() });

const FOLDER = "040000";
const KIND_BY_MODE: Record<string, string> = {
  [FOLDER]: "folder",
  "120000": "symlink",
  "160000": "submodule",
};

export interface TextFile {
  mode: string;
  text: string;
}

/** Gives null for a free path. Walks trees, because the contents endpoint hides a file's mode and follows symlinks. */
export function fileReader(
  client: Client,
  root: string,
): (path: string, field: string) => Promise<TextFile | null> {
  const trees = new Map<string, z.infer<typeof gitTree>>();

  async function entryIn(sha: string, name: string, path: string) {
    const listing =
      trees.get(sha) ??
      (await client.call({
        action: `look for ${path}`,
        route: "GET /repos/{owner}/{repo}/git/trees/{sha}",
        params: { sha },
        answer: gitTree,
      }));
    trees.set(sha, listing);
    const entry = listing.tree.find((candidate) => candidate.path === name);
    if (!entry && listing.truncated) {
      throw new Refusal(
        "conflict",
        `Could not look for ${path}: its folder is too large for GitHub to list.`,
      );
    }
    return entry;
  }

  return async (path, field) => {
    const invalid = (fault: string) => new Refusal("invalid", `${field}: ${path} ${fault}`);
    let entry: z.infer<typeof treeEntry> = { path: "", mode: FOLDER, sha: root };
    for (const name of path.split("/")) {
      if (entry.mode !== FOLDER) throw invalid(`is under a ${KIND_BY_MODE[entry.mode] ?? "file"}`);
      const next = await entryIn(entry.sha, name, path);
      if (!next) return null;
      entry = next;
    }
    if (entry.mode in KIND_BY_MODE) throw invalid(`is a ${KIND_BY_MODE[entry.mode]}, not a file`);
    if ((entry.size ?? 0) > MAX_FILE_BYTES) throw invalid("is over 1 MB");

    const action = `read ${path}`;
    const { content } = await client.call({
      action,
      route: "GET /repos/{owner}/{repo}/git/blobs/{sha}",
      params: { sha: entry.sha },
      answer: z.object({ content: z.string(), encoding: z.literal("base64") }),
    });
    const bytes = Buffer.from(content, "base64");
    // Base64 decoding forgives damage, and a damaged file would be committed.
    if (bytes.length !== entry.size) throw malformed(action);
    if (!isUtf8(bytes) || bytes.includes(0)) throw invalid("is not UTF-8 text");
    return { mode: entry.mode, text: bytes.toString() };
  };
}
