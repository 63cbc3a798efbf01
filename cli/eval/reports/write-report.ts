import { mkdir, writeFile } from "node:fs/promises";
import path from "node:path";

/** Writes to the file, or to standard output when there is none. */
export async function writeReport(text: string, file?: string): Promise<void> {
  const ended = text === "" || text.endsWith("\n") ? text : `${text}\n`;
  if (file === undefined || file === "-") {
    // Unlike a bare write, the console bears with a reader that has left, such as `head`.
    if (ended) console.log(ended.slice(0, -1));
    return;
  }
  await mkdir(path.dirname(file), { recursive: true });
  await writeFile(file, ended);
}
