import { readdir } from "node:fs/promises";
import path from "node:path";

// macOS leaves binary "._" twins of files in archives and on shared drives.
const YAML_NAME = /^(?!\._).*\.ya?ml$/is;

interface Found {
  files: string[];
  unreadable: { file: string; message: string }[];
}

/** Names are relative, with forward slashes on every system. Links to folders, which can loop, are not followed. */
export async function findYamlFiles(folder: string): Promise<Found> {
  const found: Found = { files: [], unreadable: [] };

  async function walk(parent: string): Promise<void> {
    for (const entry of await readdir(path.join(folder, parent), { withFileTypes: true })) {
      const file = path.posix.join(parent, entry.name);
      if (entry.isDirectory()) {
        await walk(file).catch(({ message }: Error) => found.unreadable.push({ file, message }));
      } else if (YAML_NAME.test(entry.name)) found.files.push(file);
    }
  }

  await walk("").catch((cause: NodeJS.ErrnoException) => {
    if (cause.code === "ENOENT") throw new Error(`There is no folder ${folder}.`, { cause });
    if (cause.code === "ENOTDIR") throw new Error(`${folder} is a file. Name its folder.`, { cause });
    throw cause;
  });
  if (found.files.length + found.unreadable.length === 0) {
    throw new Error(`There is no .yaml or .yml file under ${folder}.`);
  }
  found.files.sort();
  return found;
}
