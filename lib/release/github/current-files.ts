import { baseBranch } from "./branches";
import { connect } from "./client";
import { plain } from "./edit-text";
import { fileReader } from "./read-file";
import type { FileEdit, Repository } from "./repository";

const GAP = "\n[…]\n";

/**
 * The files that some edits name, as the branch has them now, in about `limit` characters. One too long for
 * its share is given as the text around each edit. Null stands for a file that does not exist.
 */
export async function currentFiles(
  repository: Repository,
  edits: FileEdit[],
  limit: number,
): Promise<{ path: string; text: string | null }[]> {
  const client = connect(repository);
  const readFile = fileReader(client, (await baseBranch(client)).head.tree.sha);
  const files = [];
  for (const path of new Set(edits.map((edit) => edit.path))) {
    const file = await readFile(path, "files");
    files.push({ path, text: file && plain(file.text) });
  }
  // Shortest first, so that what a short file leaves of its share goes to the long ones.
  const bySize = files.toSorted((a, b) => (a.text?.length ?? 0) - (b.text?.length ?? 0));
  let left = limit;
  for (const [index, file] of bySize.entries()) {
    const share = Math.floor(left / (bySize.length - index));
    const snippets = edits.filter(({ path }) => path === file.path).map(({ find }) => plain(find));
    left -= Math.min(share, file.text?.length ?? 0);
    if (file.text && file.text.length > share) file.text = around(file.text, snippets, share);
  }
  return files;
}

function around(text: string, snippets: string[], limit: number): string {
  const width = Math.floor(limit / snippets.length);
  const starts = snippets
    .map((snippet) => text.indexOf(snippet) - Math.floor(Math.max(width - snippet.length, 0) / 2))
    .map((start) => Math.min(Math.max(start, 0), text.length - width))
    .sort((a, b) => a - b);
  let [shown, end] = ["", 0];
  for (const start of starts) {
    shown += (start > end ? GAP : "") + text.slice(Math.max(start, end), start + width);
    end = start + width;
  }
  return (end < text.length ? shown + GAP : shown).toWellFormed();
}
