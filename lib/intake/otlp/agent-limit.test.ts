import { eq } from "drizzle-orm";
import { expect, test } from "vitest";
import { GET as health } from "@/app/api/v1/health/route";
import { agents, spans, spanTraces } from "@/db";
import { setCurrentDatabase } from "@/db/current";
import { MAX_AGENTS } from "@/lib/agents/ensure-agent";
import { databaseMetrics } from "@/lib/http/prometheus-gauges";
import { listTraces } from "@/lib/observe/traces/list-traces";
import { DAY, HOUR, MINUTE } from "@/lib/platform/core/time";
import { listStuckWork } from "@/lib/platform/jobs/stuck-work";
import { openFixture, START, times } from "@/test/fixture";
import { otlpRequest, span } from "@/test/otlp";
import { ingestSpans } from "./ingest-spans";
import { settleSpans } from "./settle-spans";

const inTrace = (digit) => ({ traceId: String(digit).repeat(32) });
const agent = (name) => ({ "gen_ai.operation.name": "invoke_agent", "gen_ai.agent.name": name });
const root = (digit, name) => span(1, 0, agent(name), inTrace(digit));
const orphan = (digit, name) => span(2, 1, agent(name), inTrace(digit));

async function open(room = 0) {
  const fixture = await openFixture({ config: null });
  const known = times(MAX_AGENTS - room, (index) => ({ id: `a${index}`, createdAt: START, settings: {} }));
  await fixture.db.write((tx) => tx.insertNew(agents, ["id"], known));
  return Object.assign(fixture, {
    send: (...sent) => ingestSpans(fixture.context, otlpRequest(sent)),
    async wait(ms) {
      fixture.now += ms;
      await settleSpans(fixture.context);
    },
    agentsWithRuns: async () =>
      (await listTraces(fixture.db.read, { limit: 100 })).items.map((run) => run.agentId).sort(),
    stored: (table) => fixture.db.read.select().from(table),
    async health() {
      setCurrentDatabase(fixture.db);
      const response = await health(new Request("http://localhost/api/v1/health"), { params: {} });
      return [response.status, await response.json()];
    },
  });
}

const HEALTHY = [200, { status: "ok", itemsSetAside: 0, stuckTasks: [] }];

test("an orphan span of an agent with no room is shown, blocks no other, and is a run once there is room", async () => {
  const fixture = await open();
  await fixture.send(orphan(1, "new"), orphan(2, "a0"));
  await fixture.wait(10_000);
  expect(await fixture.agentsWithRuns()).toEqual(["a0"]);
  expect(await fixture.health()).toEqual([200, { status: "degraded", itemsSetAside: 1, stuckTasks: [] }]);
  expect(await databaseMetrics(fixture.db.read, null)).toContain("ratchet_background_items_set_aside 1\n");
  expect(await listStuckWork(fixture.db.read, fixture.now)).toMatchObject([
    { task: "spans", cause: expect.stringContaining('"new" would be past the limit') },
  ]);

  await fixture.db.write((tx) => tx.delete(agents).where(eq(agents.id, "a1")));
  await fixture.wait(MINUTE);
  expect([await fixture.agentsWithRuns(), await fixture.health()]).toEqual([["a0", "new"], HEALTHY]);
});

test("spans that never get room expire", async () => {
  const fixture = await open();
  await fixture.send(orphan(1, "new"));
  await fixture.wait(DAY - HOUR);
  expect(await fixture.stored(spans)).toHaveLength(1);
  await fixture.wait(HOUR);
  expect([await fixture.stored(spans), await fixture.stored(spanTraces)]).toEqual([[], []]);
  expect([await fixture.agentsWithRuns(), await fixture.health()]).toEqual([[], HEALTHY]);
});

test("a request keeps the traces whose agents fit, and rejects the spans of the rest", async () => {
  const fixture = await open(1);
  const late = [root(2, "late"), span(2, 1, {}, inTrace(2))];
  const { rejected } = await fixture.send(root(1, "last"), ...late, root(3, "a0"), root(4, "last"));
  expect(rejected).toEqual(times(2, expect.stringContaining("2000 agents")));
  expect(await fixture.agentsWithRuns()).toEqual(["a0", "last", "last"]);
  expect([await fixture.stored(spans), await fixture.stored(spanTraces)]).toMatchObject(
    times(2, { length: 3 }),
  );
});
