import pLimit from "p-limit";
import type { TargetOptions } from "./options";
import { printableLine } from "../../printable";
import { createBar } from "../../progress";

const LOG_INTERVAL_MS = 5000;

/** Works through items concurrently and keeps their order. Progress goes to standard error. */
export async function mapCases<Item extends { id: string }, Value>(
  items: Item[],
  { concurrency = 1, progress, debug }: Pick<TargetOptions, "concurrency" | "progress" | "debug">,
  work: (item: Item) => Promise<Value>,
): Promise<Value[]> {
  const limit = pLimit(concurrency);
  const bar = createBar("{bar} {value} of {total}, {duration_formatted}");
  const hasBar = process.stderr.isTTY && !progress && !debug;
  let [done, loggedAt] = [0, Date.now()];

  async function workOn(item: Item): Promise<Value> {
    const value = await work(item);
    done += 1;
    if (hasBar) bar.update(done);
    else if (progress || Date.now() - loggedAt > LOG_INTERVAL_MS) {
      loggedAt = Date.now();
      console.error(`${done} of ${items.length}: ${printableLine(item.id)}`);
    }
    return value;
  }

  if (hasBar) bar.start(items.length, 0);
  try {
    return await Promise.all(items.map((item) => limit(workOn, item)));
  } finally {
    limit.clearQueue();
    bar.stop();
  }
}
