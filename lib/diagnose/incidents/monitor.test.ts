import fc from "fast-check";
import { expect, test } from "vitest";
import { chunks } from "@/lib/platform/core/collections";
import { DAY, HOUR, MINUTE } from "@/lib/platform/core/time";
import { START, times } from "@/test/runs";
import { MAX_BUCKETS, totalOf } from "./history";
import { monitorSchema, newMonitor, updateMonitor } from "./monitor";

const run = (index, fields = {}) => ({
  endedAt: START + index * MINUTE,
  seq: index + 1,
  success: true,
  durationMs: 1000,
  task: null,
  sessionId: null,
  configVersion: 1,
  outcome: null,
  ...fields,
});
const show = (monitor, changes, now, stableVersion = 1) =>
  updateMonitor(monitor, changes, {
    now,
    stableVersion,
    isGuarded: ({ configVersion }) => configVersion === 9,
  });
const fresh = (runs) => runs.map((after) => ({ before: null, after }));

/** Shows a run a minute as it ends, and gives each alarm's signal and the hours until it. */
function alarms(hours, fieldsAt) {
  const monitor = newMonitor();
  return times(hours * 60, (index) => run(index, fieldsAt(index / 60, index))).flatMap((each) =>
    show(monitor, fresh([each]), each.endedAt, each.configVersion)
      .filter(({ type }) => type === "alarm")
      .map(({ kind }) => `${kind} ${Math.floor((each.endedAt - START) / HOUR)}`),
  );
}

const anyRun = fc.record({
  success: fc.boolean(),
  durationMs: fc.nat(100_000),
  task: fc.constantFrom(null, "a", "b", "c"),
  sessionId: fc.constantFrom(null, null, "x", "y"),
});
const manyOf = (item) => fc.array(item, { minLength: 60, maxLength: 200, size: "max" });

test("neither batching nor storing the state between batches changes the result", () => {
  fc.assert(
    fc.property(manyOf(anyRun), fc.integer({ min: 1, max: 40 }), (some, size) => {
      const runs = [...times(80, {}), ...some, ...times(80, {})].map((fields, index) => run(index, fields));
      const [whole, now] = [newMonitor(), runs.at(-1).endedAt];
      const expected = show(whole, fresh(runs), now);
      let stored = newMonitor();
      const changes = [...chunks(runs, size)].flatMap((batch) => {
        stored = monitorSchema.parse(JSON.parse(JSON.stringify(stored)));
        return show(stored, fresh(batch), now);
      });
      expect(JSON.stringify(changes)).toBe(JSON.stringify(expected));
      expect(JSON.parse(JSON.stringify(stored))).toEqual(JSON.parse(JSON.stringify(whole)));
    }),
    { numRuns: 15 },
  );
});

test("late outcomes leave the counts that prompt ones would have, whichever runs were left out", () => {
  const kinds = fc.record({
    task: fc.constantFrom(null, "a", "b"),
    configVersion: fc.constantFrom(1, 1, 9),
    lag: fc.constantFrom(0, 0, 0, 0, 0, 0, 0, 5, 30),
  });
  fc.assert(
    fc.property(manyOf(kinds), (some) => {
      const runs = some.map(({ lag, ...fields }, index) =>
        run(index, { ...fields, endedAt: START + (index - lag) * MINUTE, success: index % 7 !== 0 }),
      );
      const [prompt, late, now] = [newMonitor(), newMonitor(), START + 4 * HOUR];
      for (const each of runs) {
        show(prompt, fresh([each]), now);
        show(late, fresh([{ ...each, success: true }]), now);
      }
      for (const each of runs)
        show(late, [{ before: { ...each, success: true }, after: { ...each, outcome: {} } }], now);
      const cells = ({ success }) => success.buckets.map((bucket) => bucket.cells);
      expect(cells(late)).toEqual(cells(prompt));
    }),
    { numRuns: 50 },
  );
});

test("the state stays small with many tasks and sessions", () => {
  const monitor = newMonitor();
  const runs = times(10_000, (index) =>
    run(index, {
      endedAt: START + index,
      durationMs: 1000 + (index % 97),
      task: index % 2 ? `Task ${index % 22} `.repeat(200) : `Request ${index}`,
      sessionId: `session ${index}`,
    }),
  );
  show(monitor, fresh(runs), START + DAY);
  expect(monitor.success.buckets).toHaveLength(MAX_BUCKETS);
  expect(totalOf(monitor.success.buckets).votes).toBe(10_000);
  expect(JSON.stringify(monitor).length).toBeLessThan(60_000);
});

test("one bad session is one vote, and one id for all runs is no session", () => {
  const success = (index) => index < 600 || index >= 625;
  expect(
    alarms(12, (_, index) => ({ success: success(index), sessionId: `${Math.floor(index / 25)}` })),
  ).toEqual([]);
  expect(alarms(12, (_, index) => ({ success: success(index), sessionId: "main" }))).toEqual(["success 10"]);
});

test.each([
  ["the same", 5000, 1, []],
  ["worse", 20_000, 1, ["latency 53"]],
  ["longer", 5000, 6, ["latency 55"]],
])("a slow hour each night is one incident, and a third night that is %s", (_, lastMs, lastHours, more) => {
  const durationAt = (hour) => {
    if (hour >= 53) return hour < 53 + lastHours ? lastMs : 1000;
    return Math.floor(hour % 24) === 5 ? 5000 : 1000;
  };
  expect(alarms(64, (hour) => ({ durationMs: durationAt(hour) }))).toEqual(["latency 5", ...more]);
});

test("an outage is an incident every night", () => {
  expect(alarms(32, (hour) => ({ success: Math.floor(hour % 24) !== 5 }))).toEqual([
    "success 5",
    "success 29",
  ]);
});

test.each([
  ["a few more failures that end with it", 7, 15, []],
  ["a few more failures that outlast it", 7, 40, [expect.stringContaining("success")]],
  ["many more failures", 2, 15, [expect.stringContaining("success")]],
])("a slow period with %s", (_, nth, failsUntil, more) => {
  const fieldsAt = (hour, index) => ({
    durationMs: hour >= 10 && hour < 15 ? 5000 : 1000,
    success: hour < 10 || hour >= failsUntil || index % nth !== 0,
  });
  expect(alarms(40, fieldsAt).sort()).toEqual(["latency 10", ...more]);
});

test.each([
  ["came with a version is", 2, 1],
  ["has lasted only hours is not", 1, 0],
])("an improvement that %s the level to hold", (_, version, count) => {
  const fieldsAt = (hour, index) => ({
    configVersion: hour < 100 ? 1 : version,
    durationMs: hour >= 100 && hour < 104 ? 500 : 1000 + (index % 5),
  });
  expect(alarms(106, fieldsAt)).toHaveLength(count);
});
