import { parseLenientJson } from "@/lib/platform/core/json-lenient";
import { namingField } from "./field-fault";
import { kindOf, type Column } from "./fields";
import { unescapeFormula } from "./formulas";
import type { Reading } from "./import-options";
import { readNumber, type NumberStyle } from "./read-number";

// Spreadsheets translate TRUE and FALSE as they save.
const TRUE = /^(true|t|yes|y|1|wahr|vrai|verdadero|verdadeiro|vero|waar)$/i;
const FALSE = /^(false|f|no|n|0|falsch|faux|falso|onwaar)$/i;
const PASS = /^pass(ed)?$/i;
const FAIL = /^fail(ed)?$/i;
const STARTS_LIKE_JSON = /^\s*(["{[\d-]|true|false|null)/;
const UNKNOWN = /^(null|none|nan|#?n\/?a|-|–|)$/i;

/** The value of a CSV cell, or undefined if it has none. */
export function readCell(
  field: Column,
  cell: string,
  { decimal, signs }: Reading,
  usual: NumberStyle["usual"] = "point",
): unknown {
  if (cell === "") return undefined;
  const kind = kindOf(field);
  if (kind === "text") return unescapeFormula(cell);
  if (kind === "json") return jsonOrText(unescapeFormula(cell));
  const text = cell.normalize("NFKC").trim();
  if (UNKNOWN.test(text)) return undefined;
  if (kind === "score" && (TRUE.test(text) || PASS.test(text))) return 1;
  if (kind === "score" && (FALSE.test(text) || FAIL.test(text))) return 0;
  return namingField(field, text, () =>
    kind === "boolean"
      ? readBoolean(text)
      : readNumber(text, kind === "integer", { decimal, usual, signs: signs?.get(field) }),
  );
}

export function jsonOrText(text: string): unknown {
  // Most cells are prose, and a failed parse is slow.
  if (!STARTS_LIKE_JSON.test(text)) return text;
  try {
    return parseLenientJson(text);
  } catch {
    return text;
  }
}

function readBoolean(text: string): boolean {
  if (TRUE.test(text)) return true;
  if (FALSE.test(text)) return false;
  throw new Error("must be true or false");
}
