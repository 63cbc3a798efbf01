import type { ImportOptions } from "@/lib/intake/files/import-options";
import { request } from "../client";
import { findYamlFiles } from "./find-files";
import { readFeedbackFile } from "./read-file";

export interface FolderResult {
  files: number;
  accepted: number;
  duplicates: number;
  /** `line` is null when the fault is the whole file's. */
  rejected: { file: string; line: number | null; message: string }[];
  stopped: string | null;
  notes: string[];
}

type Stored = { id: string; duplicate: boolean };

export async function importFolder(folder: string, options: ImportOptions): Promise<FolderResult> {
  const { files, unreadable } = await findYamlFiles(folder);
  const reading = { ...options, notes: new Set<string>() };
  const rejected: FolderResult["rejected"] = unreadable.map((fault) => ({ ...fault, line: null }));
  const counts = { files: 0, accepted: 0, duplicates: 0 };
  const result = (stopped: string | null): FolderResult => ({
    ...counts,
    rejected,
    stopped,
    notes: [...reading.notes],
  });

  // One stored entry stands for one entry here, or equal entries of a/notes.yaml and b/notes.yaml would merge.
  const taken = new Set<string>();
  // Shallow files first, since their own ids may be aliases of deeper ones.
  const depth = (file: string) => file.split("/").length;
  for (const file of files.toSorted((a, b) => depth(a) - depth(b))) {
    counts.files++;
    for (const entry of await readFeedbackFile(folder, file, reading)) {
      if ("message" in entry) {
        rejected.push({ file, ...entry });
        continue;
      }
      const aliases = entry.feedback.aliases.filter((id) => !taken.has(id));
      const answer = await post({ ...entry.feedback, aliases });
      if (typeof answer !== "string") {
        taken.add(answer.id);
        counts[answer.duplicate ? "duplicates" : "accepted"]++;
      } else if (await hitsEveryEntry(answer)) return result(answer);
      else rejected.push({ file, line: entry.line, message: answer });
    }
  }
  return result(null);
}

function post(feedback: object): Promise<Stored | string> {
  return request<Stored>("POST", "/feedback", feedback).catch((error: Error) => error.message);
}

/** An empty entry is never stored. If it fails in the same words, the key or the server is at fault. */
async function hitsEveryEntry(failure: string): Promise<boolean> {
  return (await post({})) === failure;
}
