import { checkOf } from "@/lib/evaluate/replay-check";
import { casesOf } from "@/lib/evaluate/suites";
import { workerQuery } from "@/lib/platform/core/workers";

const SHOWN = 100;

/** Null if no suite of this name is kept here. */
export const suiteCases = workerQuery("suiteCases", async (db, suite: string) => {
  const all = await casesOf(db, suite);
  return all && { count: all.length, last: all.slice(-SHOWN), isReplayed: all.some(checkOf) };
});
