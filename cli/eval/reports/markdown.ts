import { cut } from "@/lib/platform/core/text";
import { printable } from "../../printable";

const MAX_CELL = 200;

/** One line that renders as the text it is, with no link, image or tag. */
export function inline(text: string): string {
  return printable(text)
    .replace(/\s+/g, " ")
    .replace(/[\\`*[\]<|~]|&(?=#?\w+;)|(?<![a-z\d])_|_(?![a-z\d])/gi, "\\$&");
}

export function fenced(text: string): string {
  const longestRun = (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 2);
  const fence = "`".repeat(longestRun + 1);
  return `${fence}text\n${printable(text)}\n${fence}`;
}

export function table(header: string[], rows: (string | number)[][]): string {
  const [titles, ...body] = [header, ...rows].map((row) =>
    row.map((cell) => inline(cut(String(cell), MAX_CELL))),
  );
  const widths = titles!.map((title, column) =>
    body.reduce((widest, row) => Math.max(widest, row[column]!.length), Math.max(title.length, 3)),
  );
  return [titles!, widths.map((width) => "-".repeat(width)), ...body]
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column]!)).join(" | ")} |`)
    .join("\n");
}

/** Joins the blocks that are present. */
export function blocks(...parts: (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join("\n\n");
}
