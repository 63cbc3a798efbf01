import path from "node:path";
import type { Result } from "@/lib/evaluate/result";
import { MAX_BATCH_BYTES } from "@/lib/http/body";
import { stringifyJson } from "@/lib/platform/core/json";
import { request } from "../../client";
import { suiteName } from "../jsonl";

interface Report {
  agentId?: string;
  label?: string;
  /** False with `--no-report`. */
  report?: boolean;
}

/** Gives the id that the server keeps the results under. An eval stands without a server, so a fault only warns. */
export async function reportResults(
  source: string,
  results: Result[],
  { agentId, label, report = true }: Report = {},
): Promise<string | undefined> {
  if (!report || !process.env.RATCHET_KEY?.trim()) return undefined;
  const suite = suiteName(source) ?? (source === "-" ? "stdin" : path.parse(source).name);
  const body = { suite, agentId, label, results };
  try {
    if (Buffer.byteLength(stringifyJson(body)) > MAX_BATCH_BYTES) throw new Error("They are over 32 MB.");
    const { id } = await request<{ id: string }>("POST", "/evals", body);
    console.error(`Reported as eval ${id}.`);
    return id;
  } catch (error) {
    console.error(`Warning: the results were not reported. ${(error as Error).message}`);
    return undefined;
  }
}
