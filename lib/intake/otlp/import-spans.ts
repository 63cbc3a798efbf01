import type { Context } from "@/lib/platform/core/context";
import { ingestSpans } from "./ingest-spans";
import { wrappedRunId } from "./span-store";

/** For the counts alone: a trace whose spans have more traces than this between them is counted twice. */
const REMEMBERED_TRACES = 200_000;

export interface SpanImport {
  /** Resolves to a message for each rejected span. */
  add(request: unknown): Promise<string[]>;
  /** `accepted` counts runs, the others traces. */
  finish(): Promise<{ accepted: number; duplicates: number; setAside: number; incomplete: number }>;
}

/** Takes in the OTLP requests of a file, as history. */
export function spanImport(context: Context, { agentId }: { agentId?: string }): SpanImport {
  const totals = { accepted: 0, duplicates: 0, setAside: 0, incomplete: 0 };
  const open = new Map<string, number | "resent">();
  const rootless = new Set<string>();

  function tallyOldest(keep: number): void {
    for (const [id, runs] of open) {
      if (open.size <= keep) return;
      open.delete(id);
      if (rootless.delete(id)) totals.incomplete += 1;
      if (runs === "resent") totals.duplicates += 1;
      else if (runs === 0) totals.setAside += 1;
      else totals.accepted += runs;
    }
  }

  return {
    async add(request) {
      const { rejected, changed, resent } = await ingestSpans(context, request, { agentId });
      for (const { id, runIds } of changed) {
        // The spans of a wrapped run only add steps to one that is stored already.
        const keys = wrappedRunId(id) ? undefined : Object.keys(runIds as object);
        open.set(id, keys?.length ?? "resent");
        if (keys?.includes("incomplete")) rootless.add(id);
        else rootless.delete(id);
      }
      for (const id of resent) if (!open.has(id)) open.set(id, "resent");
      tallyOldest(REMEMBERED_TRACES);
      return rejected;
    },
    async finish() {
      tallyOldest(0);
      return totals;
    },
  };
}
