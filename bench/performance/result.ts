/** A line of the table. */
export interface Result {
  measure: string;
  ours: string;
  theirs: string;
  ratio: number;
  target: { atLeast: number } | { atMost: number };
}

/** Measures some lines of the table, and keeps its data in `folder`. */
export type Row = (folder: string) => Promise<Result[]>;

export const HEADER = ["Measure", "Ratchet", "Against", "Ratio", "Target", "Result"];

export function toCells({ measure, ours, theirs, ratio, target }: Result): string[] {
  const [wanted, isMet] =
    "atLeast" in target
      ? [`≥ ${target.atLeast}`, ratio >= target.atLeast]
      : [`≤ ${Number(target.atMost.toPrecision(2))}`, ratio <= target.atMost];
  return [measure, ours, theirs, ratio.toPrecision(3), wanted, isMet ? "met" : "MISSED"];
}

export function figure(value: number, unit: string): string {
  return `${value.toLocaleString("en-US", { maximumSignificantDigits: 3 })} ${unit}`;
}

const MEMORY_LIMIT_MB = 400;

export function peakMemory(during: string, megabytes: number): Result {
  return {
    measure: `Peak memory, ${during}`,
    ours: figure(megabytes, "MB"),
    theirs: figure(MEMORY_LIMIT_MB, "MB"),
    ratio: megabytes / MEMORY_LIMIT_MB,
    target: { atMost: 1 },
  };
}
