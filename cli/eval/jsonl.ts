import { isUtf8 } from "node:buffer";
import { appendFileSync, mkdirSync, writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { buffer } from "node:stream/consumers";
import { z } from "zod";
import { describeIssues } from "@/lib/platform/core/errors";
import { caseSchema, type Case } from "@/lib/evaluate/case";
import { resultSchema, type Result } from "@/lib/evaluate/result";
import { decodeText } from "@/lib/http/body";
import { stringifyJson } from "@/lib/platform/core/json";
import { parseLenientJson } from "@/lib/platform/core/json-lenient";
import { request } from "../client";
import { UsageError } from "./run/usage-error";
import { printableLine } from "../printable";

const SHOWN_FAULTS = 10;

export interface Output {
  /** Writes one line of JSON, at once, so that an interruption loses nothing finished. */
  write(value: unknown): void;
}

const nameOf = (source: string): string => (source === "-" ? "Standard input" : source);

/** The NAME in `suite:NAME`. */
export function suiteName(source: string): string | undefined {
  return /^suite:(.+)$/s.exec(source)?.[1];
}

/** A file does not say which code page it is in, and a wrong guess would change prompts unseen. */
function decode(bytes: Buffer, source: string): string {
  const isUtf16 = ["fffe", "feff"].includes(bytes.toString("hex", 0, 2));
  if (!isUtf16 && !isUtf8(bytes)) {
    console.error(
      `Warning: ${nameOf(source)} is not valid UTF-8, so some letters may be misread. Save it as UTF-8.`,
    );
  }
  return decodeText(bytes);
}

/** The text of a file, or of standard input for `-`. */
export async function readText(source: string): Promise<string> {
  if (source === "-") {
    if (process.stdin.isTTY) throw new UsageError("Name a file, or pipe one in.");
    return decode(await buffer(process.stdin), source);
  }
  const bytes = await readFile(source).catch((cause: NodeJS.ErrnoException) => {
    if (cause.code === "ENOENT") throw new Error(`There is no file ${source}.`, { cause });
    throw cause.code === "EISDIR" ? new Error(`${source} is a folder. Name a file.`, { cause }) : cause;
  });
  return decode(bytes, source);
}

/** Zod says only "Invalid input" of a value that fits no branch of a union. */
function explainUnion(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code !== "invalid_union" || issue.errors.length === 0) return undefined;
  return issue.input == null ? "is required" : issue.errors.map(([first]) => first?.message).join(", or ");
}

function parseAs<S extends z.ZodType>(text: string, schema: S): { value: z.output<S> } | { fault: string } {
  try {
    const parsed = schema.safeParse(parseLenientJson(text), { error: explainUnion });
    return parsed.success ? { value: parsed.data } : { fault: describeIssues(parsed.error) };
  } catch (error) {
    return { fault: `not valid JSON (${(error as Error).message})` };
  }
}

export async function readJsonFile<S extends z.ZodType>(file: string, schema: S): Promise<z.output<S>> {
  const parsed = parseAs(await readText(file), schema);
  if ("fault" in parsed) throw new Error(`${nameOf(file)}: ${parsed.fault}`);
  return parsed.value;
}

/** Throws unless every line fits, naming those that do not. `check` gives a further fault, if any. */
export function parseJsonl<S extends z.ZodType>(
  text: string,
  source: string,
  schema: S,
  check?: (value: z.output<S>, line: number) => string | undefined,
): z.output<S>[] {
  if (text.trimStart().startsWith("[")) {
    throw new Error(
      `${nameOf(source)} starts with a JSON array. Put one object on each line: jq -c '.[]' does so.`,
    );
  }
  const values: z.output<S>[] = [];
  const faults: string[] = [];
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    // Trimming also drops the byte-order marks inside files that were joined.
    const json = line.trim();
    if (json === "") continue;
    const parsed = parseAs(json, schema);
    const fault = "fault" in parsed ? parsed.fault : check?.(parsed.value, index + 1);
    if (fault) faults.push(printableLine(`${nameOf(source)}, line ${index + 1}: ${fault}`, 1000));
    else if ("value" in parsed) values.push(parsed.value);
  }
  if (faults.length === 0) return values;
  const more = faults.length > SHOWN_FAULTS ? [`And ${faults.length - SHOWN_FAULTS} more.`] : [];
  throw new Error([...faults.slice(0, SHOWN_FAULTS), ...more].join("\n"));
}

function atLeastOne<Item>(items: Item[], source: string, noun: string): Item[] {
  if (items.length === 0) throw new Error(`${nameOf(source)} has no ${noun}.`);
  return items;
}

/** `source` is a file, `-` for standard input, or `suite:NAME` for a suite on the server. */
export async function readCases(source: string): Promise<Case[]> {
  const suite = suiteName(source);
  if (suite) {
    const { cases } = await request<{ cases: unknown }>("GET", `/suites/${encodeURIComponent(suite)}`);
    return atLeastOne(z.array(caseSchema).parse(cases), source, "cases");
  }
  const firstLines = new Map<string, number>();
  const cases = parseJsonl(await readText(source), source, caseSchema, ({ id }, line) => {
    if (firstLines.has(id)) return `the id "${id}" is already used on line ${firstLines.get(id)}`;
    firstLines.set(id, line);
  });
  return atLeastOne(cases, source, "cases");
}

export async function readResults(source: string): Promise<Result[]> {
  return atLeastOne(parseJsonl(await readText(source), source, resultSchema), source, "results");
}

/** A file, emptied first unless `append` is set, or standard output. */
export function openOutput(file?: string, { append = false } = {}): Output {
  if (file === undefined || file === "-") {
    // A reader such as `head` may leave early.
    process.stdout.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "EPIPE") throw error;
      process.exit(141);
    });
    return { write: (value) => void process.stdout.write(`${stringifyJson(value)}\n`) };
  }
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, "", { flag: append ? "a" : "w" });
  return { write: (value) => appendFileSync(file, `${stringifyJson(value)}\n`) };
}
