import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { setImmediate as tick } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { standIn } from "../test/stand-in.js";
import { runAsEval } from "./index.js";

function nameConfigFile(text) {
  const folder = mkdtempSync(path.join(tmpdir(), "ratchet-eval-"));
  if (text !== undefined) writeFileSync(path.join(folder, "config.json"), text);
  vi.stubEnv("RATCHET_CONFIG_FILE", path.join(folder, "config.json"));
  onTestFinished(() => {
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true });
  });
}

const describeRun = (run) => [run.config, run.version];

test("with a config file, agents run on it and the server hears nothing", async () => {
  const server = await standIn({ tone: "live" });
  nameConfigFile('{"tone":"trial"}');
  const ratchet = server.client();
  const strategy = { name: "none", propose: () => null };
  const agent = ratchet.agent("support", { config: { tone: "local" }, tools: [], strategy });
  await agent.ready();

  const { result, traceId } = await agent.wrapSafe(describeRun)();
  expect(result).toEqual([{ tone: "trial" }, null]);
  expect(await runAsEval({ tone: "inner" }, agent.wrap(describeRun))).toEqual([{ tone: "inner" }, null]);
  expect(ratchet.agent("support")).toBe(agent);
  expect(await ratchet.setOutcome(traceId, { success: false })).toBe(false);
  expect(await ratchet.sendFeedback(traceId, { outcome: "failed" })).toBe(false);
  await ratchet.close();
  expect([server.requests, server.warnings]).toEqual([[], []]);
});

test.each([undefined, "", "{", "[]", "null"])("a config file holding %j is an error", async (text) => {
  const server = await standIn();
  nameConfigFile(text);
  expect(() => server.client()).toThrow(/RATCHET_CONFIG_FILE names .*config\.json/);
});

test("runAsEval keeps its config and its runs apart from concurrent live ones", async () => {
  const server = await standIn({ tone: "live" });
  const ratchet = server.client();
  const answer = ratchet.agent("support").wrap(describeRun);
  const later = (input) => tick().then(() => answer(input));

  expect(await Promise.all([runAsEval({}, () => later("eval")), later("live")])).toEqual([
    [{}, null],
    [{ tone: "live" }, 1],
  ]);
  await ratchet.flush();
  expect(server.traces.map(({ input }) => input)).toEqual(["live"]);
  expect(() => runAsEval(undefined, answer)).toThrow(TypeError);
});

test("an agent with an adapter refuses an eval run, and its files stay", async () => {
  const server = await standIn({ skill: "live" });
  const adapter = { get: () => ({ skill: "live" }), apply: vi.fn(), restore: vi.fn() };
  const live = server.client().agent("writer", { adapter });
  await expect(runAsEval({ skill: "trial" }, live.wrap(describeRun))).rejects.toThrow("has an adapter");

  nameConfigFile('{"skill":"trial"}');
  const offline = server.client().agent("writer", { adapter });
  await expect(offline.wrapSafe(describeRun)()).rejects.toThrow("has an adapter");
  expect(adapter.apply).not.toHaveBeenCalled();
});
