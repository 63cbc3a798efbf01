import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { openDatabase } from "@/cli/open-database";
import { ingestTraces } from "@/lib/intake/ingest-traces";
import { chunks } from "@/lib/platform/core/collections";
import type { RedactionRules } from "@/lib/platform/redaction/rules";
import { setRedactionRules } from "@/lib/platform/redaction/stored-rules";
import { median } from "./median";

const ROUNDS = 5;
const presets: RedactionRules["presets"] = ["keys", "cards", "emails"];
const CASES: Record<string, RedactionRules> = {
  Off: { presets: [], patterns: [] },
  "All presets": { presets, patterns: [] },
  "All presets and a pattern": {
    presets,
    patterns: [{ name: "ssn", pattern: String.raw`\b\d{3}-\d{2}-\d{4}\b` }],
  },
};

const [file] = process.argv.slice(2);
if (!file) throw new Error("Name tau-bench's gpt-4o-airline.json.");
const runs = (JSON.parse(readFileSync(file, "utf8")) as { traj: unknown }[]).map(({ traj }) => ({
  ...{ agentId: "airline", success: true, durationMs: 1000 },
  input: traj,
}));

const folder = mkdtempSync(path.join(tmpdir(), "ratchet-bench-"));
const context = { db: await openDatabase(folder), actor: "bench", now: Date.now() };
const times = new Map(Object.keys(CASES).map((name) => [name, [] as number[]]));
for (let round = 0; round < ROUNDS; round++) {
  for (const [name, rules] of Object.entries(CASES)) {
    await setRedactionRules(context, rules);
    const start = process.cpuUsage();
    for (const batch of chunks(runs, 50)) await ingestTraces(context, batch);
    const { user, system } = process.cpuUsage(start);
    times.get(name)!.push((user + system) / 1000 / runs.length);
  }
}
await context.db.close();
rmSync(folder, { recursive: true });
for (const [name, own] of times) {
  const ratio = median(own) / median(times.get("Off")!);
  console.log(`${name}: ${median(own).toFixed(2)} ms of CPU a run, ${ratio.toFixed(1)} times`);
}
