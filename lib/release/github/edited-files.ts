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
  before: string;
  after: string;
}

const input = z.object({ files: z.array(fileEdit) });

/** The files that the edits would change in a commit. Nothing is written. */
export async function editedFiles(client: Client, commit: Commit, edits: FileEdit[]): Promise<EditedFile[]> {
  const readFile = fileReader(client, commit.tree.sha);
  const files = new Map<string, EditedFile>();
  for (const [index, edit] of parseOrRefuse(input, { files: edits }).files.entries()) {
    const { path } = edit;
    let file = files.get(path);
    if (!file) {
      const { mode, text } = await readFile(path, `files.${index}.path`);
      file = { path, mode, before: text, after: text };
      files.set(path, file);
    }
    file.after = editText(file.after, edit, `files.${index}.find`);
    if (Buffer.byteLength(file.after) > MAX_FILE_BYTES) {
      throw new Refusal("invalid", `files.${index}.replace: would take ${path} over 1 MB`);
    }
  }
  const changed = [...files.values()].filter(({ before, after }) => before !== after);
  if (changed.length === 0) throw new Refusal("invalid", "files: the edits change nothing");
  return changed;
}
