import { stringifyJson } from "@/lib/platform/core/json";

export interface JsonFlag {
  json?: boolean;
}

export const JSON_OPTION = ["--json", "print the result as JSON"] as const;

/** Each of `lines` stays one line, so that a user's text cannot pass for the command's own. */
export function printResult({ json }: JsonFlag, result: unknown, lines: string[]): void {
  if (json) console.log(stringifyJson(result));
  else for (const line of lines) console.log(line.replace(/\r?\n/g, " "));
}

export function table(rows: string[][]): string[] {
  const widths = rows.reduce<number[]>(
    (widest, row) => row.map((cell, column) => Math.max(cell.length, widest[column] ?? 0)),
    [],
  );
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]!))
      .join("  ")
      .trimEnd(),
  );
}
