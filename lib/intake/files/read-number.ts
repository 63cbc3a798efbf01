import type { ImportOptions } from "./import-options";

type Mark = NonNullable<ImportOptions["decimal"]>;

const MARKS: Mark[] = ["point", "comma"];
const FORMS: Record<Mark, RegExp> = {
  point: /^[+-]?(?:\d*|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3})(?:\.\d*)?(?:e[+-]?\d+)?$/i,
  comma: /^[+-]?(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?(?:e[+-]?\d+)?$/i,
};

export interface NumberStyle {
  /** The mark that the user stated. */
  decimal?: Mark;
  /** The mark that goes with the file's delimiter. */
  usual: Mark;
  /** The marks that the column's other cells prove. */
  signs?: Set<string>;
}

const DOLLAR_OR_GAP = /^\$\s*|\s?\$$|(?<=\d)[\s'’](?=\d{3}(?!\d))/g;

function readWith(mark: Mark, cell: string): number {
  const text = cell.replace(DOLLAR_OR_GAP, "").replace("−", "-");
  if (!FORMS[mark].test(text) || !/\d/.test(text)) return NaN;
  return Number(mark === "point" ? text.replaceAll(",", "") : text.replaceAll(".", "").replace(",", "."));
}

/** The decimal mark that a cell proves, if any. */
export function markShown(cell: string): Mark | "either" | undefined {
  if (!/[.,]/.test(cell)) return undefined;
  const text = cell.normalize("NFKC").trim();
  const marks = MARKS.filter((mark) => Number.isFinite(readWith(mark, text)));
  return marks.length > 1 ? "either" : marks[0];
}

/** Reads a number as a spreadsheet shows it. Throws rather than guess between 1.234 and 1234. */
export function readNumber(cell: string, isInteger: boolean, { decimal, usual, signs }: NumberStyle): number {
  const read = (mark: Mark): number => readWith(mark, cell);
  const values = [...new Set((decimal ? [decimal] : MARKS).map(read))].filter(Number.isFinite);
  if (values.length === 0) throw new Error(`is not a number${decimal ? ` with a decimal ${decimal}` : ""}`);
  if (values.length === 1) return values[0]!;
  const [shown, other] = MARKS.filter((mark) => signs?.has(mark));
  if (shown && !other && (!isInteger || Number.isInteger(read(shown)))) return read(shown);
  if (isInteger) return Math.max(...values);
  if (cell.includes(usual === "point" ? "." : ",")) return read(usual);
  throw new Error(`could be ${values.join(" or ")}; set the decimal mark to point or comma`);
}
