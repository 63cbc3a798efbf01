import { isJsonObject } from "@/lib/platform/core/json";
import { findHeader } from "./csv-header";
import { decodeText } from "./decode-text";
import type { Entry } from "./entry";
import { PAGE_LISTS } from "./formats/recognize";
import type { Reading } from "./import-options";
import { unknownFormat, type ImportResult } from "./import-result";
import { LINE_BREAK } from "./line-pieces";
import { peek } from "./peek";
import { holdsConsoleSpans, readConsole } from "./read-console";
import { readCsv } from "./read-csv";
import { LISTS, readJson } from "./read-json";
import { parseLine, readJsonl } from "./read-jsonl";
import { isSqlite, readSqlite } from "./read-sqlite";
import { settleColumns, textCells } from "./settle-columns";

const HEAD_SIZE = 1024 * 1024;
const HEAD_LINES = 50;
const OPENS_LIST = new RegExp(`"(${LISTS.join("|")})"\\s*:\\s*\\[`);
const OPENS_PAGE = new RegExp(`^\\s*\\{[^{[]*"(${PAGE_LISTS.join("|")})"\\s*:\\s*\\[\\s*\\{`);

export interface OpenFile {
  syntax: ImportResult["format"];
  entries: AsyncIterable<Entry>;
}

/** Tells a file's syntax from how it starts, since names and media types are often wrong. */
export async function openFile(source: AsyncGenerator<Uint8Array>, reading: Reading): Promise<OpenFile> {
  const [start, bytes] = await peek(source, 16);
  if (isSqlite(Buffer.concat(start)))
    return { syntax: "self-improving-loop", entries: readSqlite(bytes, reading) };
  const [parts, chunks] = await peek(decodeText(bytes, reading), HEAD_SIZE);
  const head = parts.join("").slice(0, HEAD_SIZE);
  const filled = head.trimStart().split(LINE_BREAK, HEAD_LINES);
  const settled = (entries: AsyncIterable<Entry>) => settleColumns(entries, textCells, reading);
  if (!/^\s*\[\s*\{/.test(head) && holdsConsoleSpans(head))
    return { syntax: "console", entries: readConsole(chunks, reading) };
  // A page of an API may be too large to hold. A short one is taken apart once it has been read.
  const isCut = head.length === HEAD_SIZE;
  const page = isCut && !isRecordLine(filled[0]!) && OPENS_PAGE.exec(head)?.[1];
  if (page) return { syntax: "json", entries: settled(readJson(chunks, false, [page])) };
  if (isJsonl(filled, isCut)) return { syntax: "jsonl", entries: settled(readJsonl(chunks)) };
  if (/^\s*(\{|\[\s*[{\]])/.test(head)) {
    return { syntax: "json", entries: settled(readJson(chunks, filled[0]!.startsWith("["), LISTS)) };
  }
  const header = findHeader(head.split(LINE_BREAK, HEAD_LINES), reading);
  if (header) return { syntax: "csv", entries: readCsv(chunks, header, reading) };
  if (filled.some(isRecordLine) || head.trim() === "")
    return { syntax: "jsonl", entries: settled(readJsonl(chunks)) };
  throw unknownFormat();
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
