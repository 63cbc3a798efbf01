import { existsSync } from "node:fs";
import { rename, writeFile } from "node:fs/promises";
import { isDeepStrictEqual } from "node:util";
import type { Case } from "@/lib/evaluate/case";
import { resultSchema, type Result } from "@/lib/evaluate/result";
import { stringifyJson } from "@/lib/platform/core/json";
import { parseJsonl, readText } from "../jsonl";
import { parseOutput } from "../targets/parse-output";

function withoutTornLine(text: string): string {
  const end = text.lastIndexOf("\n") + 1;
  const last = text.slice(end);
  return last.startsWith("{") && parseOutput(last) === undefined ? text.slice(0, end) : text;
}

/** The results in `file` that need no rerun. The rest leave the file, where a rerun would read as a second trial. */
export async function keepFinished(file: string, cases: Case[], isGraded: boolean): Promise<Result[]> {
  if (!existsSync(file)) return [];
  const byId = new Map(cases.map((testCase) => [testCase.id, testCase]));
  const earlier = parseJsonl(withoutTornLine(await readText(file)), file, resultSchema);
  const kept = earlier.filter(({ id, input, hint, error, score }) => {
    const now = byId.get(id);
    if (!now) return true;
    return (
      !error && (score || !isGraded) && isDeepStrictEqual([input, hint ?? ""], [now.input, now.hint ?? ""])
    );
  });
  const draft = `${file}.${process.pid}.tmp`;
  await writeFile(
    draft,
    kept.map((result) => `${stringifyJson(result)}\n`),
  );
  await rename(draft, file);
  return kept.filter(({ id }) => byId.has(id));
}
