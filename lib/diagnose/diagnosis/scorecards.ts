import { z } from "zod";
import type { ToolSpec } from "@/lib/diagnose/checks/tool-spec";
import { KEYS } from "./contribution";
import { under, type Counters } from "./read-counters";

const WEIGHTS = { success: 0.5, clean: 0.3, speed: 0.2 };
const REWRITE_UNDER = 0.6;
const MIN_CALLS = 10;
/** A tool that is this quick on average loses nothing for speed. */
const QUICK_MS = 2000;

export const scorecardSchema = z
  .object({
    name: z.string(),
    registered: z.boolean(),
    deprecated: z.boolean(),
    calls: z.int(),
    successRate: z.number().nullable(),
    meanLatencyMs: z.number().nullable(),
    findings: z.int().describe("Calls with a finding of medium severity or worse"),
    quality: z.number().nullable().describe(`Null with under ${MIN_CALLS} calls`),
    needsRewrite: z.boolean(),
  })
  .meta({ id: "Scorecard" });

export type Scorecard = z.infer<typeof scorecardSchema>;

/** Worst first. */
export function scorecards(counters: Counters, tools: ToolSpec[]): Scorecard[] {
  const names = new Set([
    ...under(counters, KEYS.toolCalls).map(([name]) => name),
    ...tools.map((tool) => tool.name),
  ]);
  return [...names]
    .map((name) => {
      const count = (prefix: string) => counters.byKey.get(prefix + name)?.count ?? 0;
      const [calls, time, spec] = [
        count(KEYS.toolCalls),
        counters.byKey.get(KEYS.toolTime + name),
        tools.find((tool) => tool.name === name),
      ];
      const successRate = calls > 0 ? 1 - count(KEYS.toolErrors) / calls : null;
      const meanLatencyMs = time ? time.total / time.count : null;
      const findings = count(KEYS.toolFaults);
      const weighted =
        WEIGHTS.success * (successRate ?? 0) +
        WEIGHTS.clean * (1 - findings / calls) +
        WEIGHTS.speed * Math.min(QUICK_MS / (meanLatencyMs ?? 0), 1);
      const quality = calls >= MIN_CALLS ? Math.round(weighted * 100) / 100 : null;
      const needsRewrite = quality !== null && quality < REWRITE_UNDER;
      return {
        name,
        registered: Boolean(spec),
        deprecated: spec?.deprecated ?? false,
        calls,
        successRate,
        meanLatencyMs,
        findings,
        quality,
        needsRewrite,
      };
    })
    .sort((a, b) => (a.quality ?? 2) - (b.quality ?? 2) || b.calls - a.calls)
    .slice(0, 200);
}
