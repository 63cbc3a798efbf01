import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { traces } from "@/db";
import { loadMonitor } from "@/lib/diagnose/incidents/stored-monitor";
import { getTrace } from "@/lib/observe/traces/get-trace";
import { groupBy } from "@/lib/platform/core/collections";
import { MINUTE, SECOND } from "@/lib/platform/core/time";
import { AGENT, failed, ok, openFixture, times } from "@/test/fixture";
import { otlpRequest, span } from "@/test/otlp";
import { ingestSpans } from "./otlp/ingest-spans";
import { toPieces } from "./pieces";

const MB = 1024 * 1024;
const sum = (items, name) => items.reduce((all, item) => all + item[name], 0);

test("each item is in one piece, a piece of several is within the limits, and a sender's oldest go first", () => {
  const item = fc.record({
    sender: fc.constantFrom("a", "b", "c"),
    endedAt: fc.nat(50),
    rows: fc.integer({ min: 1, max: 1200 }),
    bytes: fc.nat(5 * MB),
  });
  fc.assert(
    fc.property(fc.array(item), (sizes) => {
      const items = sizes.map((size, index) => ({ ...size, index }));
      const pieces = toPieces(items, (each) => each).map((piece) => piece.items);
      expect(pieces.flat().sort((a, b) => a.index - b.index)).toEqual(items);
      for (const piece of pieces.filter(({ length }) => length > 1)) {
        expect(sum(piece, "rows")).toBeLessThanOrEqual(1000);
        expect(sum(piece, "bytes")).toBeLessThanOrEqual(4 * MB);
      }
      const placed = pieces.flatMap((piece) => piece.toSorted((a, b) => a.endedAt - b.endedAt));
      for (const own of groupBy(placed, (each) => each.sender).values())
        expect(own).toEqual(own.toSorted((a, b) => a.endedAt - b.endedAt));
    }),
  );
});

test("runs of many agents, or of many bytes, take several writes", async () => {
  const fixture = await openFixture();
  const write = vi.spyOn(fixture.db, "write");
  expect((await fixture.ingest(times(201, (index) => ok({ agentId: `new-${index}` })))).accepted).toBe(201);
  expect(write).toHaveBeenCalledTimes(2);
  expect((await fixture.ingest(times(80, ok({ output: "a ".repeat(30_000) })))).accepted).toBe(80);
  expect(write).toHaveBeenCalledTimes(4);
});

test("a large batch that is sent newest first is watched whole, and of a repeated id the first counts", async () => {
  const fixture = await openFixture();
  const at = (age) => new Date(fixture.now - age).toISOString();
  const runs = times(1100, (index) => ok({ id: `run-${index}`, startedAt: at(index * MINUTE) }));
  const result = await fixture.ingest(runs, failed({ id: "run-0", startedAt: at(2000 * MINUTE) }));
  expect(result).toEqual({ accepted: 1100, duplicates: 1, rejected: [] });
  expect((await getTrace(fixture.db.read, "run-0")).success).toBe(true);
  expect((await loadMonitor(fixture.db.read, AGENT)).success.runs).toBe(1100);
});

test.each([
  [
    "runs",
    (fixture, starts) => fixture.ingest(starts.map((at) => ok({ startedAt: new Date(at).toISOString() }))),
  ],
  [
    "spans",
    (fixture, starts) => {
      const attributes = { "openinference.span.kind": "AGENT", "ratchet.agent_id": AGENT };
      const spans = starts.map((at) => span(1, 0, attributes, { at, traceId: String(at).padStart(32, "b") }));
      return ingestSpans(fixture.context, otlpRequest(spans));
    },
  ],
])(
  "a large upload of %s that reaches the present shows no slow clock in its older pieces",
  async (_, send) => {
    const fixture = await openFixture();
    await send(fixture, [...times(1000, (index) => fixture.now - 5 * MINUTE + index), fixture.now - SECOND]);
    expect(await fixture.db.read.select({ id: traces.id }).from(traces)).toHaveLength(1001);
    expect((await fixture.agent()).clocks).toBeNull();
  },
);
