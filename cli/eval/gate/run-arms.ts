import { setTimeout as sleep } from "node:timers/promises";
import type { Case } from "@/lib/evaluate/case";
import type { Arms } from "@/lib/evaluate/gate-trials";
import type { Result } from "@/lib/evaluate/result";
import { hasTemporaryError } from "@/lib/evaluate/temporary-error";
import { plural } from "@/lib/platform/core/format";
import { printableLine } from "../../printable";

const BACK_OFF_MS = [1000, 5000];

/** One trial of each case, in their order. */
export type RunSuite = (arm: keyof Arms, cases: Case[]) => Promise<Result[]>;
type Wait = (ms: number, errors: string[]) => Promise<void>;

async function backOff(ms: number, errors: string[]): Promise<void> {
  console.error(`Trying ${plural(errors.length, "temporary error")} again: ${printableLine(errors[0]!)}`);
  await sleep(ms * (1 - Math.random() / 2));
}

export async function withRetries(
  run: (cases: Case[]) => Promise<Result[]>,
  cases: Case[],
  wait: Wait = backOff,
): Promise<Result[]> {
  const results = await run(cases);
  for (const ms of BACK_OFF_MS) {
    const places = results.flatMap((result, at) => (hasTemporaryError(result) ? at : []));
    if (places.length === 0) break;
    const errors = places.map((at) => results[at]!.error!);
    await wait(ms, errors);
    const again = await run(places.map((at) => cases[at]!));
    for (const [index, at] of places.entries()) {
      results[at] = {
        ...again[index]!,
        retriedErrors: [...(results[at]!.retriedErrors ?? []), errors[index]!],
      };
    }
  }
  return results;
}

/** Runs the suite under both configs, and then whichever cases `next` asks for, until it asks for none. */
export async function runArms(
  run: RunSuite,
  cases: Case[],
  next: (arms: Arms) => string[],
  wait?: Wait,
): Promise<Arms> {
  const arms: Arms = { base: [], candidate: [] };
  const order: (keyof Arms)[] = ["base", "candidate"];
  for (let due = cases; due.length > 0;) {
    for (const arm of order) arms[arm].push(...(await withRetries((some) => run(arm, some), due, wait)));
    // So that a warm cache or a drifting provider favours neither.
    order.reverse();
    const ids = new Set(next(arms));
    due = cases.filter(({ id }) => ids.has(id));
  }
  return arms;
}
