import { baseBranch } from "./branches";
import { connect } from "./client";
import { editedFiles } from "./edited-files";
import type { FileEdit, Repository } from "./repository";

/** Refuses edits that do not apply to the branch as it is now. */
export async function checkFileEdits(repository: Repository, edits: FileEdit[]): Promise<void> {
  if (edits.length === 0) return;
  const client = connect(repository);
  const { head } = await baseBranch(client);
  await editedFiles(client, head, edits);
}
