// The server and its pages use this file too, so it imports nothing.

type Replacer = (this: unknown, key: string, value: unknown) => unknown;
type Container = Record<string, unknown>;

// BigInt takes quadratic time, so a longer number is left rounded.
const ESCAPE_QUOTE_OR_LONG_INTEGER = /\\.|"|(?<![\d.eE+-])-?\d{16,1000}(?:\.0{1,20})?(?![\d.eE])/g;

const isContainer = (value: unknown): value is Container => typeof value === "object" && value !== null;
const isUnsafe = (value: unknown): boolean =>
  typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER;

/**
 * A number wherever that prints as the same digits, and otherwise a bigint. So what JavaScript wrote from a
 * number, such as 1e18, is a number again.
 */
export function exactInteger(digits: string): number | bigint {
  const number = Number(digits);
  return isUnsafe(number) && String(number) !== digits ? BigInt(digits) : number;
}

/** `JSON.parse`, except that an integer which it would round is a bigint. */
export function parseJson<Value = unknown>(text: string): Value {
  const root = { value: JSON.parse(text) };
  if (!holdsUnsafe(root)) return root.value;

  // Node 20 shows a reviver no source text. A second reading, with the long integers quoted, has the digits.
  let inString = false;
  const quoted = text.replace(ESCAPE_QUOTE_OR_LONG_INTEGER, (token) => {
    if (token === '"') inString = !inString;
    return inString || token === '"' ? token : `"${token.split(".")[0]}"`;
  });
  const pairs: [Container, Container][] = [[root, { value: JSON.parse(quoted) }]];
  for (let pair; (pair = pairs.pop());) {
    const [rounded, exact] = pair;
    for (const key of Object.keys(rounded)) {
      const [item, twin] = [rounded[key], exact[key]];
      if (isContainer(item)) pairs.push([item, twin as Container]);
      else if (isUnsafe(item) && typeof twin === "string") rounded[key] = exactInteger(twin);
    }
  }
  return root.value;
}

/** Not recursive, since `JSON.parse` reads any depth. */
function holdsUnsafe(root: object): boolean {
  const pending = [root];
  for (let next; (next = pending.pop());) {
    for (const item of Array.isArray(next) ? next : Object.values(next)) {
      if (isContainer(item)) pending.push(item);
      else if (isUnsafe(item)) return true;
    }
  }
  return false;
}

/** `JSON.stringify`, except that a bigint is written as a number with all its digits. */
export function stringifyJson(value: unknown, replacer?: Replacer | null, indent?: number): string {
  try {
    // A host that gave bigints a `toJSON` would get them quoted.
    if (!("toJSON" in BigInt.prototype)) return JSON.stringify(value, replacer ?? undefined, indent);
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
  }
  const mark = `bigint${Math.random().toString(36).slice(2)}:`;
  function marking(this: Container, key: string, converted: unknown): unknown {
    const own = typeof this[key] === "bigint" ? this[key] : converted;
    const item = replacer ? replacer.call(this, key, own) : own;
    return typeof item === "bigint" ? mark + item : item;
  }
  return JSON.stringify(value, marking, indent)?.replace(new RegExp(`"${mark}(-?\\d+)"`, "g"), "$1");
}
