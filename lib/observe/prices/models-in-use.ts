import { desc, eq, inArray } from "drizzle-orm";
import { agents, traces, type Reader } from "@/db";
import { byBytes, bytesOf } from "@/db/read-size";
import type { StepInput } from "@/lib/observe/traces/trace-input";
import { workerQuery } from "@/lib/platform/core/workers";
import { findPrice, type FoundPrice } from "./find-price";
import type { Price } from "./price";

export interface ModelInUse {
  model: string;
  /** Whether every call said what it cost, and so needed no price. */
  statesCost: boolean;
  price: FoundPrice | null;
}

const RUNS_READ = 1000;
const MAX_RUNS_OF_AGENT = 200;
const MAX_MODELS = 200;

/** The models of each agent's latest runs, those that lack a price first. */
async function readModelsInUse(db: Reader, prices: Price[], now: number): Promise<ModelInUse[]> {
  const all = await db.select({ id: agents.id }).from(agents);
  const perAgent = Math.min(Math.ceil(RUNS_READ / all.length), MAX_RUNS_OF_AGENT);
  const models = new Map<string, ModelInUse>();
  for (const { id } of all) {
    const latest = await db
      .select({ seq: traces.seq, bytes: bytesOf(traces.steps) })
      .from(traces)
      .where(eq(traces.agentId, id))
      .orderBy(desc(traces.startedAt))
      .limit(perAgent);
    for (const part of byBytes(latest)) {
      const seqs = part.map(({ seq }) => seq);
      const runs = await db.select({ steps: traces.steps }).from(traces).where(inArray(traces.seq, seqs));
      for (const { model, usage } of runs.flatMap(({ steps }) => (steps ?? []) as StepInput[])) {
        if (!model || !usage || (!models.has(model) && models.size >= MAX_MODELS)) continue;
        const seen = models.get(model) ?? {
          model,
          statesCost: true,
          price: findPrice(model, prices, now) ?? null,
        };
        models.set(model, { ...seen, statesCost: seen.statesCost && usage.costUsd != null });
      }
    }
  }
  const isCovered = ({ price, statesCost }: ModelInUse) => Number(price !== null || statesCost);
  return [...models.values()].sort((a, b) => isCovered(a) - isCovered(b) || a.model.localeCompare(b.model));
}

export const modelsInUse = workerQuery("modelsInUse", readModelsInUse);
