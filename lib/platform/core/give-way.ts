import { setImmediate as nextTurn } from "node:timers/promises";

const SLICE_MS = 3;
/** Bounds each wait, so that the work still ends on a busy server. */
const PATIENCE_MS = 40;
/** A turn of the event loop that is shorter than this had nothing to do. */
const QUIET_MS = 0.2;
/** A request takes several turns, and some of those are short. */
const QUIET_TURNS = 3;

let resumedAt = -Infinity;

/** Long work calls this between its steps. Every few milliseconds it waits until ingest leaves the event loop quiet. */
export async function giveWay(): Promise<void> {
  let now = performance.now();
  if (now < resumedAt + SLICE_MS) return;
  const until = now + PATIENCE_MS;
  for (let quiet = 0; quiet < QUIET_TURNS && now < until;) {
    const before = now;
    await nextTurn();
    now = performance.now();
    quiet = now - before < QUIET_MS ? quiet + 1 : 0;
  }
  resumedAt = now;
}
