import { expect, onTestFinished, test, vi } from "vitest";
import { cliTarget } from "./cli-target";
import { loadAdapter } from "./load-adapter";
import { withDebug } from "./with-debug";

const AGENT = `
  console.error("\\x1b[31mStarting\\x1b[0m");
  console.log("{}");
  console.log(JSON.stringify({ type: "message", role: "assistant", content: process.env.GEMINI_CLI_TRUST_WORKSPACE }));`;

const target = cliTarget({
  ...(await loadAdapter("gemini")),
  command: [process.execPath, "-e", AGENT, "--"],
});
const turn = (env) => ({
  caseId: "a",
  input: "Hi",
  history: [],
  config: {},
  cwd: ".",
  timeoutMs: 20_000,
  env,
});

test.each([
  [{}, "true"],
  [{ GEMINI_CLI_TRUST_WORKSPACE: "false" }, "false"],
])("an adapter's variables give way to the user's: %#", async (env, output) => {
  expect(target.read((await target.ask(turn(env))).lines).output).toBe(output);
});

test("debugging shows the command, each line's rule and standard error, but no variable", async () => {
  const printed = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  await withDebug(target).ask(turn({ API_KEY: "secret" }));
  expect(printed.mock.calls.flat()).toEqual([
    expect.stringMatching(/^\[a, turn 1\] command: .*"stream-json"\] in \.$/),
    "[a, turn 1] input: Hi",
    "[a, turn 1] no match: {}",
    expect.stringContaining("outputEvents.0 (message): {"),
    "[a, turn 1] stderr: Starting",
    expect.stringMatching(/ended after \d+ ms\.$/),
  ]);
});
