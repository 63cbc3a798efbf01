import { Refusal } from "@/lib/platform/core/errors";

const MAX_WRITES = 500;
/** One from each process that can wait for a config. */
const MAX_MERGED_WRITES = 5000;
/** Parsed, a body takes several times its size. */
const MAX_BODY_BYTES = 40 * 1024 * 1024;

// Routes are bundled apart, and must still share one count.
const shared = globalThis as {
  ratchetLoad?: { bytes: number; merged: number; requests: Map<Request, number> };
};
const load = (shared.ratchetLoad ??= { bytes: 0, merged: 0, requests: new Map() });

const overloaded = (): Refusal =>
  new Refusal(
    "overloaded",
    "Ratchet has more to write than it can take just now. Nothing was stored; try again.",
  );

/** Refuses a write when too many are under way, so that overload costs the senders time and not Ratchet memory. */
export async function admit<T>(request: Request, isMerged: boolean, handle: () => Promise<T>): Promise<T> {
  if (request.method === "GET") return handle();
  const isFull = isMerged ? load.merged >= MAX_MERGED_WRITES : load.requests.size - load.merged >= MAX_WRITES;
  if (isFull) throw overloaded();
  load.requests.set(request, 0);
  if (isMerged) load.merged++;
  try {
    return await handle();
  } finally {
    load.bytes -= load.requests.get(request)!;
    load.requests.delete(request);
    if (isMerged) load.merged--;
  }
}

/** Counts bytes that a request holds, or gives the refusal. One that is alone may go to its own limit. */
export function holdBytes(request: Request, bytes: number): Refusal | null {
  const own = load.requests.get(request);
  if (own === undefined) return null;
  if (load.bytes + bytes > MAX_BODY_BYTES && load.bytes > own) return overloaded();
  load.requests.set(request, own + bytes);
  load.bytes += bytes;
  return null;
}
