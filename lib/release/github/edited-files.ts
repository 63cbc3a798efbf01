import { z } from "zod";
import { parseOrRefuse, Refusal } from "@/lib/platform/core/errors";
import type { Commit } from "./branches";
import type { Client } from "./client";
import { editText } from "./edit-text";
import { fileReader, MAX_FILE_BYTES } from "./read-file";
import { fileEdit, type FileEdit } from "./repository";

export interface EditedFile {
  path: string;
  mode: string;
  /** Null for a new file. */
  before: string | null;
  after: string;
}

const REGULAR_FILE = "100644";

const input = z.object({ files: z.array(fileEdit) });

/** The files that the edits would change in a commit. Nothing is written. */
export async function editedFiles(client: Client, commit: Commit, edits: FileEdit[]): Promise<EditedFile[]> {
  const readFile = fileReader(client, commit.tree.sha);
  const files = new Map<string, EditedFile>();
  for (const [index, edit] of parseOrRefuse(input, { files: edits }).files.entries()) {
    const { path } = edit;
    const invalid = (field: string, fault: string) =>
      new Refusal("invalid", `files.${index}.${field}: ${fault}`);
    let file = files.get(path);
    if (!file) {
      const found = await readFile(path, `files.${index}.path`);
      if (!found && edit.find !== "")
        throw invalid("path", `${path} is not in ${client.repository.name}. To add it, leave find empty`);
      const clash = [...files.keys()].find(
        (other) => other.startsWith(`${path}/`) || path.startsWith(`${other}/`),
      );
      if (clash) throw invalid("path", `${path} and ${clash} cannot both be files`);
      file = {
        path,
        mode: found?.mode ?? REGULAR_FILE,
        before: found?.text ?? null,
        after: found?.text ?? "",
      };
      files.set(path, file);
    }
    if (edit.find === "" && file.after !== "")
      throw invalid("find", `must not be empty, since ${path} exists already`);
    file.after = edit.find === "" ? edit.replace : editText(file.after, edit, `files.${index}.find`);
    if (Buffer.byteLength(file.after) > MAX_FILE_BYTES)
      throw invalid("replace", `would take ${path} over 1 MB`);
  }
  const changed = [...files.values()].filter(({ before, after }) => (before ?? "") !== after);
  if (changed.length === 0) throw new Refusal("invalid", "files: the edits change nothing");
  return changed;
}
