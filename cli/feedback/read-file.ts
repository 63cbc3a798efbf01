import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { realpath, stat } from "node:fs/promises";
import path from "node:path";
import { text } from "node:stream/consumers";
import { decodeText } from "@/lib/intake/files/decode-text";
import type { Reading } from "@/lib/intake/files/import-options";
import { stringifyJson } from "@/lib/platform/core/json";
import { readYaml, type Fault, type YamlEntry } from "./read-yaml";
import { toFeedback, type Feedback } from "./to-feedback";

const MAX_FILE_MB = 1;
const MAX_ALIASES = 100;

type Entry = { line: number; feedback: Feedback & { id: string; aliases: string[] } } | Fault;

export async function readFeedbackFile(folder: string, file: string, reading: Reading): Promise<Entry[]> {
  const idOf = entryIds(file);
  const otherIds = (await otherNames(folder, file)).map(entryIds);

  function toEntry({ line, value }: YamlEntry): Entry {
    try {
      const feedback = toFeedback(value, reading);
      return {
        line,
        feedback: { id: idOf(feedback), aliases: otherIds.map((other) => other(feedback)), ...feedback },
      };
    } catch (error) {
      return { line, message: (error as Error).message };
    }
  }

  try {
    const entries = readYaml(await readText(path.join(folder, file), reading));
    if (entries.length === 0) reading.notes.add(`${file} has no entries.`);
    return entries.map((entry) => ("message" in entry ? entry : toEntry(entry)));
  } catch (error) {
    return [{ line: null, message: (error as Error).message }];
  }
}

async function readText(file: string, reading: Reading): Promise<string> {
  const stats = await stat(file);
  if (!stats.isFile()) throw new Error("This is not a regular file.");
  if (stats.size > MAX_FILE_MB * 1024 * 1024)
    throw new Error(`The file is over ${MAX_FILE_MB} MB. Split it.`);
  async function* bytes(): AsyncGenerator<Uint8Array> {
    yield* createReadStream(file);
  }
  return text(decodeText(bytes(), reading));
}

/** An id holds the file's name from the imported folder. These are its names from every other folder above it. */
async function otherNames(folder: string, file: string): Promise<string[]> {
  const parts = [...(await realpath(folder)).split(path.sep).filter(Boolean), ...file.split("/")];
  return parts
    .map((_, start) => parts.slice(start).join("/"))
    .filter((name) => name !== file)
    .slice(-MAX_ALIASES);
}

/** Equal entries are counted, since a correction made twice is a pattern. No id depends on a line number. */
function entryIds(file: string): (feedback: Feedback) => string {
  const counts = new Map<string, number>();
  return (feedback) => {
    // Systems differ in how they compose the accents of a file's name.
    const content = stringifyJson([file, feedback]).normalize();
    const hash = createHash("sha256").update(content).digest("hex").slice(0, 32);
    const count = (counts.get(hash) ?? 0) + 1;
    counts.set(hash, count);
    return `yaml-${hash}-${count}`;
  };
}
