import { parse, type CsvError } from "csv-parse";
import { Refusal } from "@/lib/platform/core/errors";
import { checkHeader, columnNamed, CSV_DIALECT, type CsvHeader } from "./csv-header";
import { MAX_RECORD_SIZE, TOO_LARGE, type Entry } from "./entry";
import type { Column } from "./fields";
import type { Reading } from "./import-options";
import { LINE_BREAK } from "./line-pieces";
import { readCell } from "./read-cell";
import { settleColumns } from "./settle-columns";

interface Row {
  record: string[];
  raw: string;
  size: number;
  line: number;
  lastLine: number;
}

export async function* readCsv(
  chunks: AsyncIterable<string>,
  header: CsvHeader,
  reading: Reading,
): AsyncGenerator<Entry> {
  if (header.isExported) return yield* readExported(chunks, header);
  checkHeader(header, reading.agentId !== undefined);
  reading.isCsv = true;
  const unknown = header.names.filter((name, index) => name.trim() !== "" && !header.fields[index]);
  if (unknown.length > 0)
    reading.notes.add(`These columns were left out: ${unknown.join(", ").slice(0, 500)}.`);
  const cellsOf = ({ record }: Row): [Column, string][] =>
    header.fields.flatMap((field, index) => (field ? [[field, record[index] ?? ""]] : []));

  for await (const row of settleColumns(
    readRows(chunks, header.delimiter),
    (row) => (row.line > header.line ? cellsOf(row) : []),
    reading,
  )) {
    const { line, lastLine, size } = row;
    const isHeader = header.fields.every(
      (field, index) => !field || columnNamed(row.record[index] ?? "", header.isOfScores) === field,
    );
    if (line <= header.line || isHeader || row.record.every(isBlank)) continue;
    let value: unknown;
    try {
      value = toRecord(row, header, reading);
    } catch (error) {
      const extent = lastLine > line ? ` (its quoted text runs on to line ${lastLine})` : "";
      value = new Error((error as Error).message + extent);
    }
    yield { line, size, value, isOfScores: header.isOfScores };
  }
}

async function* readExported(chunks: AsyncIterable<string>, header: CsvHeader): AsyncGenerator<Entry> {
  const { names, delimiter } = header;
  for await (const { record: cells, line, size } of readRows(chunks, delimiter)) {
    const isHeader = cells.every((cell, index) => cell === names[index]);
    if (line <= header.line || isHeader || cells.every(isBlank)) continue;
    const value =
      tooManyCells(cells, names.length) ??
      Object.fromEntries(names.map((name, index) => [name.trim(), cells[index]?.trimEnd() ?? ""]));
    yield { line, size, value };
  }
}

function tooManyCells(cells: string[], columns: number): Error | undefined {
  if (cells.slice(columns).every(isBlank)) return undefined;
  return new Error(`has ${cells.length} cells, but the header has ${columns}`);
}

const isBlank = (cell: string): boolean => cell.trim() === "";

function toRecord({ record: cells, raw }: Row, { fields, delimiter }: CsvHeader, reading: Reading): object {
  const fault = tooManyCells(cells, fields.length);
  if (fault) throw fault;
  return Object.fromEntries(
    fields.flatMap((field, index) => {
      const cell = cells[index] ?? "";
      // Space inside quotes is part of the text; outside them it is padding.
      const text =
        cell.trimEnd() === cell || raw.includes(`"${cell.replaceAll('"', '""')}"`) ? cell : cell.trimEnd();
      const value = field && readCell(field, text, reading, delimiter === ";" ? "comma" : "point");
      return value === undefined ? [] : [[field, value]];
    }),
  );
}

async function* readRows(chunks: AsyncIterable<string>, delimiter: string): AsyncGenerator<Row> {
  const ready: Row[] = [];
  let [line, size] = [1, 0];
  const parser = parse({
    ...CSV_DIALECT,
    delimiter,
    record_delimiter: ["\r\n", "\n", "\r"],
    raw: true,
    // Rows are taken here, since a stream drops those that it still holds when it fails.
    on_record(record) {
      const row = record as unknown as Pick<Row, "record" | "raw">;
      // The parser's own count takes a quoted CRLF for two lines.
      const lastLine = row.record.reduce((sum, cell) => sum + cell.split(LINE_BREAK).length - 1, line);
      ready.push({ ...row, size: row.raw.length, line, lastLine });
      [line, size] = [lastLine + 1, 0];
      return null;
    },
  });
  // The callbacks below get the same error.
  parser.on("error", () => {});

  async function* feed(send: (done: (error?: Error | null) => void) => void): AsyncGenerator<Row> {
    const fault = (await new Promise(send)) as CsvError | undefined;
    yield* ready.splice(0);
    if (!fault) return;
    const cause =
      fault.code === "CSV_QUOTE_NOT_CLOSED" ? "a quote is never closed" : fault.message.slice(0, 200);
    throw new Refusal("invalid", `Line ${line} is not valid CSV: ${cause}.`);
  }

  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > MAX_RECORD_SIZE)
      throw new Refusal("too_large", `Line ${line}: ${TOO_LARGE}, or has an open quote.`);
    yield* feed((done) => parser.write(chunk, done));
  }
  yield* feed((done) => parser.end(done));
}
