import fc from "fast-check";
import { expect, test } from "vitest";
import { DIMENSIONS } from "@/lib/diagnose/hexagram/hexagram";
import { findKnobs } from "@/lib/diagnose/hexagram/knobs";
import { stateOf } from "@/lib/diagnose/hexagram/states";
import { planFor } from "./hexagram-strategy";

const FIRST = {
  prompt: "p",
  timeoutMs: 1000,
  retryLimit: 2,
  maxToolFanout: 4,
  contextBudget: 8000,
  fallbackEnabled: false,
};
const anyState = fc.nat(63).map((index) => index.toString(2).padStart(6, "0"));

function plan(binary, { config = FIRST, first = config, knobs = {}, ...rest } = {}) {
  const lines = DIMENSIONS.map((dimension, index) => ({
    dimension,
    score: Number(binary[index]),
    state: binary[index] === "1" ? "yang" : "yin",
    evidence: "Some evidence",
  }));
  const hexagram = { ...stateOf(binary), lines, runs: 50 };
  return planFor({
    hexagram,
    config,
    knobs: findKnobs(config, [first], knobs),
    previous: null,
    isSlow: false,
    mayExplore: false,
    ...rest,
  });
}

test.each([
  ["Kun", "000000", { maxToolFanout: 1 }, { neverAutomatic: true }],
  ["Zhen", "100100", { fallbackEnabled: true, maxToolFanout: 1, timeoutMs: 1250 }, {}],
  ["Kan", "010010", { maxToolFanout: 1, contextBudget: 6000, retryLimit: 1 }, {}],
  [
    "Wei Ji",
    "010101",
    { maxToolFanout: 1, fallbackEnabled: true, timeoutMs: 1250, retryLimit: 3 },
    { share: 0.05, neverAutomatic: true },
  ],
  ["Gou, by its one yin line", "011111", { fallbackEnabled: true, timeoutMs: 1250, retryLimit: 3 }, {}],
  [
    "a rate limit, which outranks retries",
    "001110",
    { fallbackEnabled: true, timeoutMs: 1250, retryLimit: 1, maxToolFanout: 2 },
    {},
  ],
])("%s", (_, binary, changes, policy) => {
  expect(plan(binary)).toMatchObject({ policy, patch: { config: { ...FIRST, ...changes } } });
});

test("Qian explores only when allowed, and on a small share", () => {
  expect(plan("111111").patch).toBeNull();
  expect(plan("111111", { mayExplore: true })).toMatchObject({
    policy: { share: 0.1 },
    patch: { config: { timeoutMs: 900 } },
  });
});

test("Bo reverts the latest change, if there is one, and never by itself", () => {
  const previous = { ...FIRST, prompt: "old" };
  expect(plan("000001", { previous })).toMatchObject({
    policy: { neverAutomatic: true },
    patch: { config: previous },
  });
  expect(plan("000001").patch).toBeNull();
});

test("Fu takes one knob halfway back", () => {
  const { policy, patch } = plan("100000", { previous: { ...FIRST, timeoutMs: 2000, maxToolFanout: 2 } });
  expect(policy.share).toBe(0.1);
  expect(patch.config).toEqual({ ...FIRST, timeoutMs: 1500 });
});

test("Ji Ji changes nothing", () => {
  expect(plan("101010")).toMatchObject({ policy: { action: "record" }, patch: null });
});

test("a mapped knob turns where it lives, within the operator's bounds", () => {
  const knobs = { timeoutMs: { path: "/http/timeout_sec", max: 2.75 } };
  expect(plan("011111", { config: { http: { timeout_sec: 2.5 } }, knobs }).patch.config).toEqual({
    http: { timeout_sec: 2.75 },
  });
});

test("with no knobs, every state gives advice and no patch", () => {
  for (let index = 0; index < 64; index++) {
    const { policy, patch } = plan(index.toString(2).padStart(6, "0"), {
      config: { prompt: "p", timeoutMs: "slow" },
    });
    expect([patch, policy.advice.length > 10]).toEqual([null, true]);
  }
});

test("no series of patches adds a key, touches other text or walks past the bounds", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(anyState, fc.boolean()), { maxLength: 60, size: "max" }), (states) => {
      let config = FIRST;
      for (const [binary, isSlow] of states) {
        const { patch } = plan(binary, { config, first: FIRST, isSlow, mayExplore: true });
        if (patch) expect(patch.config).not.toEqual(config);
        config = patch?.config ?? config;
        expect([Object.keys(config), config.prompt]).toEqual([Object.keys(FIRST), "p"]);
        for (const [knob, min, max] of [
          ["timeoutMs", 500, 3000],
          ["retryLimit", 0, 3],
          ["maxToolFanout", 1, 4],
          ["contextBudget", 4000, 12_000],
        ]) {
          expect(config[knob]).toSatisfy((value) => Number.isInteger(value) && value >= min && value <= max);
        }
      }
    }),
  );
});
