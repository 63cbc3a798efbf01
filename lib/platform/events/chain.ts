import { createHash } from "node:crypto";
import { canonicalJson, isJsonObject, type Json } from "@/lib/platform/core/json";
import type { Event } from "./event";

/** SHA-256 of the event's JSON without its own hash, with members in order. */
export function hashOf(event: Omit<Event, "hash">): string {
  return createHash("sha256")
    .update(canonicalJson(event as Json))
    .digest("hex");
}

export interface ChainReport {
  events: number;
  /** Note it down elsewhere: a chain alone cannot show that its end was cut off or written anew. */
  lastHash: string | null;
  fault: string | null;
}

export async function verifyChain(
  trail: AsyncIterable<unknown>,
  { allowGaps = false } = {},
): Promise<ChainReport> {
  const report: ChainReport = { events: 0, lastHash: null, fault: null };
  for await (const item of trail) {
    const place = `Event ${report.events + 1}`;
    if (!isJsonObject(item)) return { ...report, fault: `${place} is not a JSON object.` };
    const { hash, ...event } = item as unknown as Event;
    if (hash !== hashOf(event)) return { ...report, fault: `${place} (${event.id}) has been changed.` };
    if (event.previousHash !== report.lastHash && !allowGaps) {
      return {
        ...report,
        fault: `${place} (${event.id}) does not follow the one before it: one is missing, or was changed.`,
      };
    }
    Object.assign(report, { events: report.events + 1, lastHash: hash });
  }
  return report;
}
