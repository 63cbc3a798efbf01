import { isDeepStrictEqual } from "node:util";
import type { JsonObject } from "@/lib/platform/core/json";
import { editableTexts } from "@/lib/propose/suggestions/ask-for-edits";

/** The JSON file `text` with only its edited strings replaced, so that its layout stays. */
export function withEditedStrings(text: string, config: JsonObject): string {
  const parse = (json: string): JsonObject => JSON.parse(json.trimStart());
  const stringsOf = (json: string): Record<string, string> => editableTexts(parse(json), [""]);
  const [before, after] = [stringsOf(text), editableTexts(config, [""])];

  return Object.entries(after)
    .filter(([path, value]) => before[path] !== value)
    .reduce((json, [path, value]) => {
      const wanted = { ...stringsOf(json), [path]: value };
      // The same string may stand elsewhere too, so each place is tried.
      return [...json.matchAll(/"(?:[^"\\]|\\.)*"/g)]
        .filter(([literal]) => JSON.parse(literal) === before[path])
        .map(
          ({ 0: old, index }) =>
            json.slice(0, index) + JSON.stringify(value) + json.slice(index + old.length),
        )
        .find((candidate) => isDeepStrictEqual(stringsOf(candidate), wanted))!;
    }, text);
}
