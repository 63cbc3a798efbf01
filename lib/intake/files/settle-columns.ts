import { isJsonObject } from "@/lib/platform/core/json";
import type { Entry } from "./entry";
import { fieldNamed, kindOf, scoreColumn, scoreFieldNamed, type Column } from "./fields";
import type { Reading } from "./import-options";
import { markShown } from "./read-number";
import { orderShown } from "./read-time";

const MAX_HELD_RECORDS = 20_000;
const MAX_HELD_SIZE = 8 * 1024 * 1024;

/** What a cell shows of how its column is written. It is "either" if it reads two ways. */
function signOf(column: Column, cell: string): string | undefined {
  if (column === "startedAt" || column === "timestamp") return orderShown(cell);
  return ["number", "integer", "score"].includes(kindOf(column)) ? markShown(cell) : undefined;
}

/** A table that was converted to JSON still has its cells as text. */
export function textCells({ value }: Entry): [Column, string][] {
  if (!isJsonObject(value)) return [];
  return Object.entries(value).flatMap(([name, cell]) => {
    if (typeof cell !== "string") return [];
    const column = fieldNamed(name) ?? scoreColumn(name) ?? scoreFieldNamed(name);
    return column ? [[column, cell]] : [];
  });
}

/**
 * Notes in `reading.signs` what each column's cells show. From a cell that reads two ways, records are held
 * back until a later cell settles it, or a limit is reached.
 */
export async function* settleColumns<Item extends { size: number }>(
  records: AsyncIterable<Item>,
  cellsOf: (record: Item) => [Column, string][],
  reading: Reading,
): AsyncGenerator<Item> {
  const { decimal, dateOrder } = reading;
  const signs = (reading.signs ??= new Map<string, Set<string>>());
  const held: Item[] = [];
  const unsettled = new Set<Column>();
  let size = 0;
  try {
    for await (const record of records) {
      for (const [column, cell] of cellsOf(record)) {
        const sign = (kindOf(column) === "text" ? dateOrder : decimal) ? undefined : signOf(column, cell);
        if (sign === undefined) continue;
        const seen = signs.get(column) ?? signs.set(column, new Set()).get(column)!;
        seen.add(sign);
        if (["point", "comma", "dmy", "mdy"].some((proof) => seen.has(proof))) unsettled.delete(column);
        else if (sign === "either") unsettled.add(column);
      }
      held.push(record);
      size += record.size;
      if (unsettled.size > 0 && held.length < MAX_HELD_RECORDS && size < MAX_HELD_SIZE) continue;
      yield* held.splice(0);
      unsettled.clear();
      size = 0;
    }
  } catch (error) {
    yield* held;
    throw error;
  }
  yield* held;
}
