import { createHash } from "node:crypto";
import { canonicalJson, nestsDeeperThan, type JsonObject } from "@/lib/platform/core/json";
import { storablePayload } from "@/lib/observe/traces/payload";

const FILTER_BITS = 2 ** 27;
const FILTER_PROBES = 7;
const COUNTERS = 2 ** 20;
const SAFE_DEPTH = 200;

/**
 * Gives ids to the records of one file, in 20 MB however many there are. An id follows from the content,
 * and for a repeat also from a count. A Bloom filter never misses a repeat, and a counter only rises, so no
 * two records share an id. Both depend on earlier records alone, so the ids hold when the file grows.
 */
export function contentIds(): (record: JsonObject) => string {
  const seen = new Uint8Array(FILTER_BITS / 8);
  const repeats = new Uint32Array(COUNTERS);

  return (record) => {
    const content = canonicalJson(nestsDeeperThan(record, SAFE_DEPTH) ? storablePayload(record) : record);
    const hash = createHash("sha256").update(content).digest();
    let isRepeat = true;
    for (let probe = 0; probe < FILTER_PROBES; probe++) {
      const bit = hash.readUInt32BE(4 * probe) % FILTER_BITS;
      isRepeat &&= (seen[bit >> 3]! & (1 << (bit & 7))) !== 0;
      seen[bit >> 3]! |= 1 << (bit & 7);
    }
    // The time goes first, since ids in time order are faster to index.
    const time = record.startedAt ?? record.timestamp;
    const digits = typeof time === "string" ? time.replace(/\D/g, "").slice(0, 14) : "";
    const count = isRepeat ? `-${++repeats[hash.readUInt32BE(4 * FILTER_PROBES) % COUNTERS]!}` : "";
    return `import-${digits}${hash.toString("hex", 0, 12)}${count}`;
  };
}
