import { expect, test, vi } from "vitest";
import { DEFAULT_BUDGET } from "@/lib/evaluate/gate-budget";
import { resultSchema } from "@/lib/evaluate/result";
import { tryConfig } from "./try-config";

vi.mock("node:timers/promises", () => ({ setTimeout: async () => {} }));
vi.spyOn(console, "error").mockImplementation(() => {});

const CASES = Array.from({ length: 40 }, (_, n) => ({ id: String(n) }));

/** `behave` gives a pass, a fail or an error's text, from the arm, the case's number and the count of its calls. */
async function tryEdit(behave) {
  const calls = {};
  const run = async ({ arm }, cases) =>
    cases.map(({ id }) => {
      const outcome = behave(arm, Number(id), (calls[arm + id] = (calls[arm + id] ?? -1) + 1));
      const score = { pass: outcome, judges: new Map([["facts", { pass: outcome }]]) };
      return resultSchema.parse(typeof outcome === "string" ? { id, error: outcome } : { id, score });
    });
  const experiment = {
    subject: { run },
    judges: { names: ["facts"], targets: ["facts"] },
    budget: DEFAULT_BUDGET,
  };
  const configs = { base: { arm: "base" }, candidate: { arm: "edit" } };
  return tryConfig(experiment, CASES, configs, await run(configs.base, CASES));
}

test.each([
  ["one case fixed", (arm, n) => arm === "edit" || n > 0, true],
  ["a cured time-out", (arm, n) => arm === "edit" || n > 0 || "No answer within 9 ms.", true],
  [
    "a fix, beside a case that always errs",
    (arm, n) => (n === 1 ? "status 500" : arm === "edit" || n > 0),
    true,
  ],
  ["an unlucky baseline", (arm, n, call) => arm === "edit" || call > 0, false],
  ["an outage under the base", (arm, n, call) => (arm === "base" && call > 0 ? "HTTP 429" : n > 0), false],
  [
    "a fix that brings errors",
    (arm, n, call) => (arm === "edit" && call % 2 === 0 ? "HTTP 429" : arm === "edit" || n > 9),
    false,
  ],
])("an edit, given %s", async (_, behave, kept) => {
  expect(await tryEdit(behave)).toMatchObject({ kept });
});
