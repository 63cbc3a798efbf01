import { sql, type Column, type SQL } from "drizzle-orm";

/** No JSON encoder escapes these. */
const PLAIN = /^[\w .,:@#-]*$/;
const SHORT_ESCAPES: Record<string, string> = { '"': '"', "/": "/", "\n": "n", "\r": "r", "\t": "t" };

export const literally = (text: string): string => text.replace(/[\\%_]/g, "\\$&");

const quoted = (text: string): string => text.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&");

const unicodeEscape = (character: string): string =>
  character
    .split("")
    .map((unit) => `u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)
    .join("\\\\+");

/** Matches a character in lowered text: as itself, or escaped in either case after `backslashes`. */
function spellings(character: string, backslashes: string): string {
  const upper = character.toUpperCase();
  const cases = [character, character.toLowerCase(), ...([...upper].length === 1 ? [upper] : [])];
  if (upper === "Σ") cases.push("σ", "ς");
  // What PostgreSQL's lower() makes of a letter depends on its locale.
  const bare = new Set([...cases, ...(character === "İ" ? ["i"] : [])].map(quoted));
  const escaped = new Set(cases.map((each) => [...each].map(unicodeEscape).join("\\\\+")));
  if (Object.hasOwn(SHORT_ESCAPES, character)) escaped.add(SHORT_ESCAPES[character]!);
  return `(?:${[...bare, ...[...escaped].map((each) => backslashes + each)].join("|")})`;
}

/**
 * Each level of JSON inside a string doubles the backslashes, so any number of them will do. Two such runs
 * never meet, and none comes first, since the match would then take quadratic time.
 */
function escapedPattern(text: string): string {
  const characters = [...text.replace(/\\+/g, "\\")];
  return characters
    .map((character, index) => {
      const backslashes = index === 0 ? "\\\\" : characters[index - 1] === "\\" ? "" : "\\\\+";
      if (character === "\\") return backslashes;
      return PLAIN.test(character) ? quoted(character.toLowerCase()) : spellings(character, backslashes);
    })
    .join("");
}

/** Whether one of the columns holds the text, in any letter case, and with or without JSON's escapes. */
export function holdsText(columns: Column[], text: string): SQL {
  // The columns are joined, since on SQLite each lower() is a call into JavaScript.
  const lowered = sql`lower(concat_ws('\u001f', ${sql.join(columns, sql`, `)}))`;
  return PLAIN.test(text)
    ? sql`${lowered} like ${`%${literally(text.toLowerCase())}%`} escape '\\'`
    : sql`regexp_match(${lowered}, ${escapedPattern(text)}) is not null`;
}
