import { exactInteger, type Json } from "@/lib/platform/core/json";

const MAX_DEPTH = 200;
const QUOTED = ["'", '"', "`"].map(
  (quote) => `${quote}[^${quote}\\\\]*(?:\\\\[^][^${quote}\\\\]*)*${quote}?`,
);
const TOKEN = new RegExp(
  [
    `(${QUOTED.join("|")})(?:\\.\\.\\. \\d+ more characters?)?(\\s*\\+)?`,
    "-?\\d[\\d.]*(?:e[+-]?\\d+)?",
    "\\[(?:Object|Array|Getter|Function|Circular)[^\\]]{0,100}\\]",
    "\\.\\.\\. \\d+ more items?",
    "-?[A-Za-z_$][\\w$.]*[:=(]?",
    "\\S",
  ].join("|"),
  "g",
);
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", b: "\b", f: "\f", v: "\v" };
const CLOSERS: Record<string, string> = { "[": "]", "(": ")", "{": "}" };

function unquote(quoted: string): string {
  return quoted
    .slice(1, -1)
    .replace(/\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-f]|10)[\da-f]{4}|[^])/g, (_, code: string) =>
      code.length > 1 ? String.fromCodePoint(parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
    );
}

/**
 * Reads a value as Python's `repr` or Node's `console.dir` prints it, which is how pandas writes a list into a
 * cell and how Node's console exporter writes a span. Nothing is run. Undefined if the text is no such value.
 */
export function readLiteral(text: string): Json | undefined {
  const tokens = text.matchAll(TOKEN);
  let next = tokens.next().value;
  function take(): RegExpExecArray {
    const token = next;
    if (!token) throw new SyntaxError();
    next = tokens.next().value;
    return token;
  }

  function items<Item>(closer: string, read: () => Item): Item[] {
    const found: Item[] = [];
    while (next?.[0] !== closer) {
      found.push(read());
      if (next?.[0] === ",") take();
    }
    take();
    return found;
  }

  function member(depth: number): [string, Json] {
    if (/^[\w$]+:$/.test(next?.[0] ?? "")) return [take()[0].slice(0, -1), value(depth)];
    const key = value(depth);
    if (take()[0] !== ":") throw new SyntaxError();
    return [String(key), value(depth)];
  }

  function value(depth: number): Json {
    if (depth > MAX_DEPTH) throw new SyntaxError();
    let token = take();
    if (token[1]) {
      let joined = unquote(token[1]);
      while (token[2]) joined += unquote((token = take())[1] ?? "");
      return joined;
    }
    const [word] = token;
    if (word === "{") return Object.fromEntries(items("}", () => member(depth + 1)));
    if (word === "[" || word === "(") return items(CLOSERS[word]!, () => value(depth + 1));
    if (/^-?\d+$/.test(word)) return exactInteger(word);
    if (/^-?\d/.test(word)) return Number(word);
    if (/^(true|false)$/i.test(word)) return word.toLowerCase() === "true";
    if (/^(None|null|undefined|nan|NaN|NaT|-?inf|-?Infinity|object|datetime\.[\w.]+|[[.].+)$/.test(word))
      return null;
    // Such as UUID('...') or array([...], dtype=object), which stand for their first argument.
    if (word.endsWith("(")) return items(")", () => value(depth + 1))[0] ?? null;
    if (word.endsWith("=") || (/^[A-Z]/.test(word) && next?.[0] === "{")) return value(depth + 1);
    throw new SyntaxError();
  }

  try {
    const read = value(0);
    return next ? undefined : read;
  } catch {
    return undefined;
  }
}
