import { writeFileSync } from "node:fs";
import path from "node:path";
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";
import type { JsonObject } from "@/lib/platform/core/json";
import { cut } from "@/lib/platform/core/text";
import type { Patch } from "@/lib/release/patches/patch";
import { request } from "../client";
import { describeReport, type Report } from "./report";
import type { Subject } from "./subject";
import { checkUnchanged } from "./swap-file";

const RISKS = ["high", "medium", "low"];

export interface Delivery {
  diff: string | null;
  patchId: string | null;
  written: boolean;
  /** Why the patch was not proposed, or the file not written. */
  error: string | null;
}

export const NOTHING_DELIVERED: Delivery = { diff: null, patchId: null, written: false, error: null };

function propose(agent: Subject["agent"], report: Report, byModel: string): Promise<Patch> {
  const kept = report.attempts.filter((attempt) => attempt.kept);
  return request("POST", "/patches", {
    ...agent,
    title: cut(kept.map(({ title }) => title).join("; "), kept.length > 1 ? 160 : 200),
    rootCause: cut(kept.map(({ rootCause }) => rootCause).join("\n\n"), 4900),
    rationale: cut([describeReport(report), ...kept.map(({ rationale }) => rationale)].join("\n\n"), 19_900),
    risk: RISKS.find((level) => kept.some(({ risk }) => risk === level)),
    changeKind: kept[0]!.changeKind,
    // A patch's edits apply in order, just as these were made.
    edits: kept.flatMap(({ edits }) => edits),
    // The evidence is the suite, and not the live failures that a patch cites by default.
    traceIds: [],
    byModel,
  });
}

/** A fault is returned with the diff, so that what the runs paid for is not lost. */
export async function deliver(
  { name, base, agent, textOf }: Subject,
  config: JsonObject,
  report: Report,
  { model, write = false }: { model: string; write?: boolean },
): Promise<Delivery> {
  const [before, after] = [textOf(base), textOf(config)];
  const label = path.relative(".", name).replaceAll(path.sep, "/");
  const diff = createTwoFilesPatch(`a/${label}`, `b/${label}`, before, after, undefined, undefined, {
    context: 3,
    headerOptions: FILE_HEADERS_ONLY,
  });
  try {
    if (agent) return { ...NOTHING_DELIVERED, diff, patchId: (await propose(agent, report, model)).id };
    if (write) {
      checkUnchanged(name, before);
      writeFileSync(name, after);
    }
    return { ...NOTHING_DELIVERED, diff, written: write };
  } catch (error) {
    return { ...NOTHING_DELIVERED, diff, error: (error as Error).message };
  }
}
