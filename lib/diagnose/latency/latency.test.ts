import fc from "fast-check";
import { expect, test } from "vitest";
import { budgetSettings, limitsOf } from "@/lib/agents/settings/budget";
import { checkBudget } from "./budget";
import { latencyFindings } from "./latency-findings";
import { savingsIn } from "./savings";
import { splitTime } from "./time-split";

const step = (kind, start, durationMs, fields = {}) => ({
  kind,
  name: kind,
  startedAt: new Date(start).toISOString(),
  durationMs,
  input: null,
  output: null,
  error: null,
  model: null,
  ...fields,
});

test("the split counts each millisecond once, as a count of them one by one does", () => {
  const anyStep = fc.tuple(fc.constantFrom("llm", "tool", "other"), fc.nat(60), fc.nat(40));
  fc.assert(
    fc.property(fc.array(anyStep), (parts) => {
      const all = [["tool", 0, 1], ...parts];
      const expected = { model: 0, tool: 0, overhead: 0 };
      for (let ms = 0; ms < 100; ms++) {
        const kinds = all
          .filter(([, start, length]) => start <= ms && ms < start + length)
          .map(([kind]) => kind);
        expected[kinds.includes("llm") ? "model" : kinds.includes("tool") ? "tool" : "overhead"] += 1;
      }
      expect(
        splitTime(
          all.map((part) => step(...part)),
          100,
        ),
      ).toEqual(expected);
    }),
  );
  expect(splitTime([], 100)).toBeNull();
});

test("a budget warns from 80%, and loses by severity", () => {
  const limits = limitsOf(budgetSettings.parse({ preset: "strict", limitsMs: { p50: 600 } }));
  const { score, checks } = checkBudget(limits, {
    p50: 480,
    p90: 1001,
    p99: 2001,
    turn: 2000,
    session: null,
    model: 401,
    tool: 100,
    overhead: 51,
  });
  expect(checks.map((check) => check.status)).toEqual([
    "warning",
    "violated",
    "violated",
    "ok",
    "unknown",
    "violated",
    "warning",
    "violated",
  ]);
  expect(score).toBe(0.2);
  expect(checkBudget({ p50: 1 }, { p50: null }).score).toBeNull();
});

test.each([
  [900, { meanMs: 100 }, {}, []],
  [2001, { meanMs: 1000 }, {}, ["latency_anomaly"]],
  [2001, { meanMs: 1000 }, { anomalyFactor: 3 }, []],
  [3001, { meanMs: 1000 }, { preset: "strict" }, ["slow_turn"]],
  [2000, { sessionMs: 14_000 }, { preset: "strict" }, ["slow_session"]],
  [2000, { sessionMs: 16_000 }, { preset: "strict" }, []],
])("a run of %i ms with %j and %j has the findings %j", (ms, context, settings, types) => {
  const findings = latencyFindings(ms, budgetSettings.parse(settings), {
    meanMs: null,
    sessionMs: null,
    ...context,
  });
  expect(findings.map((finding) => finding.type)).toEqual(types);
});

test("savings count repeats and independent serial calls, but not retries or dependent calls", () => {
  const call = (start, name, input, fields) => step("tool", start, 100, { name, input, ...fields });
  expect(savingsIn([call(0, "a", { q: 1 }), step("llm", 100, 5), call(200, "a", { q: 1 })])).toMatchObject({
    cache: 100,
    parallel: 0,
  });
  expect(savingsIn([call(0, "a", { q: 1 }, { error: "503" }), call(100, "a", { q: 1 })])).toMatchObject({
    cache: 0,
    parallel: 0,
  });
  expect(savingsIn([call(0, "a", "x"), call(100, "b", "y"), call(200, "c", "z")]).parallel).toBe(200);
  expect(
    savingsIn([call(0, "a", "x", { output: { id: "A-17" } }), call(100, "b", { id: "A-17" })]).parallel,
  ).toBe(0);
  expect(savingsIn([call(0, "a", "x"), call(10, "b", "y")]).parallel).toBe(0);
});
