import { z } from "zod";
import { parseOrRefuse } from "./errors";
import { isJsonNumber } from "./json";

/** Stands where text from a deleted run was. */
export const ERASED = "(erased)";

/** Replaces what a database cannot hold as text: NUL and halves of surrogate pairs. */
export function storable(text: string): string {
  return /[\0\uD800-\uDFFF]/.test(text) ? text.toWellFormed().replaceAll("\0", "\uFFFD") : text;
}

/** Shortens text to about `limit` characters, and says so in the text. */
export function cut(text: string, limit: number): string {
  if (text.length <= limit) return text;
  // Text that was cut before passes unchanged, so that an export imports as it was.
  if (/^.?… \[cut: \d{1,12} more characters\]$/su.test(text.slice(limit - 1, limit + 50))) return text;
  const kept = text.slice(0, limit).replace(/[\uD800-\uDBFF]$/, "");
  return `${kept}… [cut: ${text.length - kept.length} more characters]`;
}

/** Text that is kept whatever it holds, and cut if it is long. */
export function cutText(limit: number): z.ZodString {
  return z.string().overwrite((value) => storable(cut(value, limit)));
}

/** Words that a person types: a name, a title, a reason. */
export function requiredText(limit: number): z.ZodString {
  return z.string().trim().min(1, "must not be empty").max(limit).overwrite(storable);
}

export const reasonInput = z.object({ reason: requiredText(2000) });

/** An id chosen by a client. It is kept as sent, spaces included. */
export const clientId = z
  .string()
  .min(1, "must not be empty")
  .refine(
    (id) => id.length <= 200 || (id.length <= 400 && [...id].length <= 200),
    "must be at most 200 characters",
  )
  .refine((id) => id !== "." && id !== "..", "must not be . or .., which no URL can address")
  .overwrite(storable);

/** Also takes a number, as its digits: ids and expected answers are often written as one. */
export function orNumber<S extends z.ZodType<string>>(text: S): z.ZodPreprocess<S> {
  return z
    .preprocess((value) => (isJsonNumber(value) ? String(value) : value), text)
    .meta({ type: ["string", "integer"] });
}

/** Checks an id from a path, where something may be about to be made under it. */
export function newName(id: string): string {
  return parseOrRefuse(z.object({ id: clientId }), { id }).id;
}

/** Quotes text for a POSIX shell, in a command that a page shows. */
export function shellWord(text: string): string {
  return /^[\w./:@-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
