import { Refusal } from "@/lib/platform/core/errors";
import { isJsonObject } from "@/lib/platform/core/json";
import { findHeader } from "./csv-header";
import type { Entry } from "./entry";
import type { Reading } from "./import-options";
import { LINE_BREAK } from "./line-pieces";
import { peek } from "./peek";
import { readCsv } from "./read-csv";
import { LISTS, readJson } from "./read-json";
import { parseLine, readJsonl } from "./read-jsonl";
import { settleColumns, textCells } from "./settle-columns";

const HEAD_SIZE = 1024 * 1024;
const HEAD_LINES = 50;
const OPENS_LIST = new RegExp(`"(${LISTS.join("|")})"\\s*:\\s*\\[`);

export interface OpenFile {
  syntax: "json" | "jsonl" | "csv";
  entries: AsyncIterable<Entry>;
}

/** Tells a file's syntax from how it starts, since names and media types are often wrong. */
export async function openFile(text: AsyncGenerator<string>, reading: Reading): Promise<OpenFile> {
  const [parts, chunks] = await peek(text, HEAD_SIZE);
  const head = parts.join("").slice(0, HEAD_SIZE);
  const filled = head.trimStart().split(LINE_BREAK, HEAD_LINES);
  const settled = (entries: AsyncIterable<Entry>) => settleColumns(entries, textCells, reading);
  if (isJsonl(filled, head.length === HEAD_SIZE))
    return { syntax: "jsonl", entries: settled(readJsonl(chunks)) };
  if (/^\s*(\{|\[\s*[{\]])/.test(head)) {
    return { syntax: "json", entries: settled(readJson(chunks, filled[0]!.startsWith("["))) };
  }
  const header = findHeader(head.split(LINE_BREAK, HEAD_LINES));
  if (header) return { syntax: "csv", entries: readCsv(chunks, header, reading) };
  if (filled.some(isRecordLine) || head.trim() === "")
    return { syntax: "jsonl", entries: settled(readJsonl(chunks)) };
  throw new Refusal(
    "invalid",
    "The file is not JSON, JSONL, or CSV with a header such as agentId,success,durationMs.",
  );
}

function isRecordLine(line: string): boolean {
  const value = line.startsWith("{") && parseLine(line);
  return isJsonObject(value) && !(value instanceof Error);
}

function isJsonl([first = "", ...rest]: string[], isCut: boolean): boolean {
  if (first.startsWith("["))
    return rest.some((line) => line.startsWith("[")) && Array.isArray(parseLine(first));
  if (!first.startsWith("{")) return false;
  if (rest.every((line) => line.trim() === ""))
    return !OPENS_LIST.test(first) && (isCut || isRecordLine(first));
  if (isRecordLine(first)) return true;
  // The first line is broken, or opens a document, whose list may also have a record on each line.
  const second = rest.findIndex((line) => line.startsWith("{"));
  return rest.some(isRecordLine) && ![first, ...rest.slice(0, second)].some((line) => /\[\s*$/.test(line));
}
