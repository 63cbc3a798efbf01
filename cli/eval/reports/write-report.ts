import { mkdir, writeFile } from "node:fs/promises";
import path from "node:path";

/** Writes to the file, or to standard output when there is none. */
export async function writeReport(text: string, file?: string): Promise<void> {
  const ended = text === "" || text.endsWith("\n") ? text : `${text}\n`;
  if (file === undefined || file === "-") {
    // As bytes, so that a pipe gets what a file would. A reader such as `head` may leave early.
    process.stdout.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "EPIPE") throw error;
    });
    process.stdout.write(Buffer.from(ended));
    return;
  }
  await mkdir(path.dirname(file), { recursive: true });
  await writeFile(file, ended);
}
