import { expect, test } from "vitest";
import { ingestSpans } from "@/lib/intake/otlp/ingest-spans";
import { DAY } from "@/lib/platform/core/time";
import { openFixture } from "@/test/fixture";
import { otlpRequest, span } from "@/test/otlp";
import { firstRuns } from "./first-runs";

const run = (more = {}) => ({ agentId: "desk", success: true, durationMs: 1, ...more });

test("a new agent's runs are told what they lack, until they have it", async () => {
  const fixture = await openFixture({ config: null });
  const read = () => firstRuns(fixture.db.read, fixture.now);
  await fixture.ingest(run({ incomplete: true }));
  expect(await read()).toEqual([]);

  await fixture.ingest(run({ id: "bare" }));
  expect(await read()).toEqual([
    { agentId: "desk", latestRunId: "bare", isFromSpans: false, missing: ["version", "content", "session"] },
  ]);
  await fixture.ingest(run({ output: "Hi", configVersion: 1 }));
  expect(await read()).toMatchObject([{ missing: ["session"] }]);

  fixture.now += 1000;
  const spans = [span(1, 0, { "ratchet.agent_id": "traced", "session.id": "s" })];
  await ingestSpans(fixture.context, otlpRequest(spans));
  expect(await read()).toMatchObject([
    { agentId: "traced", isFromSpans: true, missing: ["version", "content"] },
    { agentId: "desk" },
  ]);

  fixture.now += 8 * DAY;
  expect(await read()).toEqual([]);
});
