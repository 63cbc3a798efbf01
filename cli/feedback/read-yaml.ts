import { isSeq, LineCounter, parseAllDocuments, type Document } from "yaml";

const MAX_ALIAS_USES = 1000;
// The parser's own words do not point to these.
const LIKELY_CAUSES: [RegExp, string][] = [
  [/^```/m, "remove the ``` lines"],
  [/^ *\t/m, "indent with spaces, not tabs"],
  [/:\u00A0/, "a colon is followed by a no-break space"],
];

export interface YamlEntry {
  line: number;
  value: unknown;
}

export interface Fault {
  line: number | null;
  message: string;
}

/** Each document is an entry or a list of them. Scalars stay text, so that an id such as 007 or 1e3 survives. */
export function readYaml(written: string): (YamlEntry | Fault)[] {
  const text = written.replace(/\r\n?/g, "\n");
  const lineCounter = new LineCounter();
  const documents = parseAllDocuments(text, {
    schema: "failsafe",
    customTags: ["null"],
    merge: true,
    lineCounter,
    prettyErrors: false,
    logLevel: "error",
  });
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
  return documents.flatMap((document) => readDocument(document, text, lineAt));
}

function readDocument(
  document: Document.Parsed,
  text: string,
  lineAt: (offset: number) => number,
): (YamlEntry | Fault)[] {
  const { contents, errors, range } = document;
  // After any other error, where one entry ends and the next starts is a guess.
  const broken = errors.find(({ code }) => code !== "DUPLICATE_KEY");
  if (broken) {
    const source = text.slice(range[0], range[2]);
    const hint = LIKELY_CAUSES.find(([pattern]) => pattern.test(source))?.[1];
    return [skipped(lineAt(broken.pos[0]), hint ? `${broken.message} (${hint})` : broken.message)];
  }
  if (!contents) return [];

  let whole: unknown;
  try {
    whole = document.toJS({ maxAliasCount: MAX_ALIAS_USES });
  } catch (error) {
    return [skipped(lineAt(contents.range[0]), (error as Error).message)];
  }
  const [nodes, values] = isSeq(contents) ? [contents.items, whole as unknown[]] : [[contents], [whole]];
  return nodes.flatMap(({ range: [start, end] }, index): (YamlEntry | Fault)[] => {
    const repeat = errors.find(({ pos }) => pos[0] >= start && pos[0] < end);
    if (repeat) return [{ line: lineAt(repeat.pos[0]), message: "A field is given twice in one entry." }];
    return values[index] === null ? [] : [{ line: lineAt(start), value: values[index] }];
  });
}

function skipped(line: number, reason: string): Fault {
  return { line, message: `${reason}. This YAML document was skipped.` };
}
