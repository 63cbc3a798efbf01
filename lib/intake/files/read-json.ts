import { Tokenizer, TokenParser, TokenType } from "@streamparser/json";
import { Refusal } from "@/lib/platform/core/errors";
import { isJsonObject, parseJson } from "@/lib/platform/core/json";
import { nonFiniteAsNull } from "@/lib/platform/core/json-lenient";
import { MAX_RECORD_SIZE, TOO_LARGE, type Entry } from "./entry";
import { linePieces } from "./line-pieces";

/** The members whose elements are taken one at a time, so that the list is never held. */
export const LISTS = ["traces", "resourceSpans"];
const MAX_DEPTH = 1000;

class ExactTokenizer extends Tokenizer {
  protected override parseNumber(text: string): number {
    // The library passes on whatever this gives, a bigint too.
    return text.length > 15 ? parseJson(text) : Number(text);
  }
}

async function* withoutNonFinite(chunks: AsyncIterable<string>): AsyncGenerator<string> {
  const replace = nonFiniteAsNull();
  for await (const chunk of chunks) yield replace(chunk, false);
  yield replace("", true);
}

/** Reads JSON documents in any layout. Nothing after a fault can be trusted, so a fault ends it. */
export async function* readJson(
  chunks: AsyncIterable<string>,
  isArray: boolean,
  lists: string[],
): AsyncGenerator<Entry> {
  const paths = isArray ? ["$.*"] : ["$", ...lists.map((name) => `$.${name}.*`)];
  const tokenizer = new ExactTokenizer({ separator: "", stringBufferSize: 65_536 });
  const parser = new TokenParser({ paths, separator: "" });
  const ready: Entry[] = [];
  const openLines: number[] = [];
  let [line, valueLine, size] = [1, 1, 0];

  tokenizer.onToken = (parsed) => {
    const { token } = parsed;
    if (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET) openLines.push(line);
    if (openLines.length > MAX_DEPTH) throw new Error(`it nests over ${MAX_DEPTH} levels deep`);
    valueLine =
      token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET ? openLines.pop()! : line;
    parser.write(parsed);
  };
  parser.onValue = ({ value, key, parent, stack }) => {
    if (Array.isArray(parent)) {
      parent.length = 0;
      const list = stack[1]?.key;
      const record = list === "resourceSpans" || list === "batches" ? { [list]: [value] } : value;
      ready.push({ line: valueLine, item: Number(key) + 1, size, value: record });
      size = 0;
    } else if (parent === undefined || isArray) {
      const isWrapper =
        isJsonObject(value) && !("success" in value) && lists.some((name) => Array.isArray(value[name]));
      if (!isWrapper) ready.push({ line: valueLine, size, value });
      size = 0;
    }
  };

  function attempt(step: () => void): Refusal | undefined {
    try {
      step();
    } catch (error) {
      const cause = (error as Error).message
        .replace(/ at (chunk )?position .*| in state .*/s, "")
        .slice(0, 200);
      return new Refusal("invalid", `Line ${line} is not valid JSON: ${cause}.`);
    }
  }

  for await (const pieces of linePieces(withoutNonFinite(chunks))) {
    const fault = attempt(() => {
      for (const piece of pieces) {
        line = piece.line;
        size += piece.text.length;
        tokenizer.write(piece.endsLine ? `${piece.text}\n` : piece.text);
      }
    });
    yield* ready.splice(0);
    if (fault) throw fault;
    if (size > MAX_RECORD_SIZE) throw new Refusal("too_large", `Line ${line}: ${TOO_LARGE}.`);
  }
  if (openLines.length > 0 || attempt(() => tokenizer.end())) {
    throw new Refusal("invalid", `The file ends at line ${line}, before its JSON is complete.`);
  }
}
