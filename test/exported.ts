import type { Reader } from "@/db";
import { exportTraces } from "@/lib/intake/files/export-traces";
import { parseJson } from "@/lib/platform/core/json";

export async function exportedFile(db: Reader, format: "jsonl" | "csv"): Promise<string> {
  let text = "";
  for await (const part of exportTraces(db, { format })) text += part;
  return text;
}

export async function exportedRuns(db: Reader): Promise<unknown[]> {
  return (await exportedFile(db, "jsonl"))
    .split("\n")
    .slice(0, -1)
    .map((line) => parseJson(line));
}
