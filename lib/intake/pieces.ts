import type { Extent } from "@/lib/observe/traces/clocks";
import { groupBy } from "@/lib/platform/core/collections";

/** What one write may store, since other writes wait for it. */
export const WRITE_LIMITS = { rows: 1000, bytes: 4 * 1024 * 1024, senders: 200 };

/** What is never split: a run, or the spans of a trace. */
interface Measure {
  /** Its agent, or a guess where that is not known yet. */
  sender: string;
  endedAt: number;
  rows: number;
  bytes: number;
}

interface Piece<Item> {
  items: Item[];
  /** For a request that was split, those of all of it, by sender. */
  extents?: Map<string, Extent>;
}

/**
 * Splits a request into writes. A sender's items stay together and the oldest go first, since the detectors pass
 * over a run that comes after much newer ones. Within a piece they keep the request's order.
 */
export function toPieces<Item>(items: Item[], measure: (item: Item) => Measure): Piece<Item>[] {
  const measured = items.map((item, index) => ({ item, index, size: measure(item) }));
  const extents = new Map<string, Extent>();
  const pieces: (typeof measured)[] = [];
  let room = { rows: 0, bytes: 0, senders: 0 };
  for (const [sender, own] of groupBy(measured, ({ size }) => size.sender)) {
    own.sort((a, b) => a.size.endedAt - b.size.endedAt);
    extents.set(sender, { oldest: own[0]!.size.endedAt, newest: own.at(-1)!.size.endedAt });
    room.senders -= 1;
    for (const entry of own) {
      const { rows, bytes } = entry.size;
      if (room.senders < 0 || rows > room.rows || bytes > room.bytes) {
        pieces.push([]);
        room = { ...WRITE_LIMITS, senders: WRITE_LIMITS.senders - 1 };
      }
      pieces.at(-1)!.push(entry);
      room.rows -= rows;
      room.bytes -= bytes;
    }
  }
  if (pieces.length <= 1) return [{ items }];
  return pieces.map((piece) => ({
    items: piece.sort((a, b) => a.index - b.index).map(({ item }) => item),
    extents,
  }));
}

/** About the size of a value as JSON, for much less than writing that. */
export function roughSize(root: unknown): number {
  const pending = [root];
  let size = 0;
  while (pending.length > 0) {
    const value = pending.pop();
    size += typeof value === "string" ? value.length + 8 : 8;
    if (typeof value !== "object" || value === null) continue;
    if (value instanceof Map || Array.isArray(value))
      for (const member of value.values()) pending.push(member);
    else for (const key in value) pending.push(key, (value as Record<string, unknown>)[key]);
  }
  return size;
}
