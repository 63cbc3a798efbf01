// A terminal acts on control characters, and those that set the direction of text can disguise a diff.
const UNSAFE = /(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

export interface JsonFlag {
  json?: boolean;
}

export const JSON_OPTION = ["--json", "print the result as JSON"] as const;

export const printable = (text: string): string => text.replace(UNSAFE, "\uFFFD");

/** Each of `lines` stays one line, so that a user's text cannot pass for the command's own. */
export function printResult({ json }: JsonFlag, result: unknown, lines: string[]): void {
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  if (json) console.log(JSON.stringify(result).replace(UNSAFE, escape));
  else for (const line of lines) console.log(printable(line.replace(/\r?\n/g, " ")));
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
