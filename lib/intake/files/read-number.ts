import type { ImportOptions } from "./import-options";

type Mark = NonNullable<ImportOptions["decimal"]>;

const FORMS: Record<Mark, RegExp> = {
  point: /^[+-]?(?:\d*|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3})(?:\.\d*)?(?:e[+-]?\d+)?$/i,
  comma: /^[+-]?(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?(?:e[+-]?\d+)?$/i,
};

export interface NumberStyle {
  /** The mark that the user stated. */
  decimal?: Mark;
  /** The mark that goes with the file's delimiter. */
  usual: Mark;
}

/** Reads a number as a spreadsheet shows it. Throws rather than guess between 1.234 and 1234. */
export function readNumber(cell: string, isInteger: boolean, { decimal, usual }: NumberStyle): number {
  const text = cell.replace(/^\$\s*|\s?\$$|(?<=\d)[\s'’](?=\d{3}(?!\d))/g, "").replace("−", "-");
  const read = (mark: Mark): number =>
    FORMS[mark].test(text) && /\d/.test(text)
      ? Number(mark === "point" ? text.replaceAll(",", "") : text.replaceAll(".", "").replace(",", "."))
      : NaN;
  const values = [...new Set((decimal ? [decimal] : (["point", "comma"] as const)).map(read))].filter(
    Number.isFinite,
  );
  if (values.length === 0) throw new Error(`is not a number${decimal ? ` with a decimal ${decimal}` : ""}`);
  if (values.length === 1) return values[0]!;
  if (isInteger) return Math.max(...values);
  if (text.includes(usual === "point" ? "." : ",")) return read(usual);
  throw new Error(`could be ${values.join(" or ")}; set the decimal mark to point or comma`);
}
