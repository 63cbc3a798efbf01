import { readFileSync } from "node:fs";
import { randomLogNormal } from "d3-random";
import { z } from "zod";
import { median } from "../median";

/** Gives one trial its source of latencies, as multiples of their median. */
export type LatencyModel = (random: () => number) => () => number;

export function logNormal(sigma: number): LatencyModel {
  return (random) => randomLogNormal.source(random)(0, sigma);
}

const recording = z.union([
  z.array(z.number()),
  z
    .array(z.object({ end_to_end_latency_s: z.number(), error_code: z.unknown() }))
    .transform((requests) =>
      requests
        .filter((request) => request.error_code == null)
        .map((request) => request.end_to_end_latency_s * 1000),
    ),
]);

function readLatencies(file: string): number[] {
  const latencies = recording.safeParse(JSON.parse(readFileSync(file, "utf8").replace(/^\uFEFF/, ""))).data;
  if (!latencies?.length)
    throw new Error(
      `${file}: expected a JSON array of milliseconds, or LLMPerf results with a successful request`,
    );
  return latencies;
}

/** Each trial draws, with replacement, from one of the files. */
export function recorded(files: string[]): LatencyModel {
  const recordings = files.map(readLatencies);
  const pick = <T>(items: T[], random: () => number): T => items[Math.floor(random() * items.length)]!;
  return (random) => {
    const latencies = pick(recordings, random);
    const typical = median(latencies);
    return () => pick(latencies, random) / typical;
  };
}
