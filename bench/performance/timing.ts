import { median } from "../median";

export async function timeMs(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export function percentile(values: number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(fraction * values.length) - 1]!;
}

/** The median of each side. They take turns, so that a drift in the machine's speed falls on all alike. */
export async function inTurns<Sides extends (() => Promise<number>)[]>(
  rounds: number,
  ...sides: Sides
): Promise<{ [Side in keyof Sides]: number }> {
  const samples = sides.map((): number[] => []);
  for (let round = 0; round < rounds; round++)
    for (const [index, side] of sides.entries()) samples[index]!.push(await side());
  return samples.map(median) as { [Side in keyof Sides]: number };
}
