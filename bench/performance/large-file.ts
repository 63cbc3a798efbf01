import assert from "node:assert/strict";
import { createReadStream, createWriteStream } from "node:fs";
import path from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { DAY } from "@/lib/platform/core/time";
import type { ImportResult } from "@/lib/intake/files/import-result";
import { startRatchet } from "./ratchet-server";
import { figure, peakMemory, type Row } from "./result";
import { AGENTS, simulatedRun } from "./simulated-runs";

const RUNS = 200_000;
const LINE_BYTES = 5000;

function* lines(): Generator<string> {
  const from = Date.now() - DAY;
  for (let index = 0; index < RUNS; index++) {
    const run = simulatedRun(AGENTS[index % AGENTS.length]!, from + index * 100, true);
    const line = (notes: string) => `${JSON.stringify({ ...run, context: { notes } })}\n`;
    yield line("".padEnd(LINE_BYTES - line("").length, "The parcel left the depot. "));
  }
}

export const largeFile: Row = async (folder) => {
  const file = path.join(folder, "runs.jsonl");
  await pipeline(lines, createWriteStream(file));
  await using server = await startRatchet(folder);
  const start = performance.now();
  const result = await server.api<ImportResult>("POST", "/import", Readable.toWeb(createReadStream(file)));
  assert.equal(result.accepted, RUNS);
  console.error(`Imported ${figure(RUNS, "runs")} in ${figure((performance.now() - start) / 1000, "s")}.`);
  return [peakMemory("importing a 1 GB file", server.memory("peak"))];
};
