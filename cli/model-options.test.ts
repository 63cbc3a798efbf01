import { expect, onTestFinished, test, vi } from "vitest";
import { readModel } from "./model-options";

test("the command's flags set the limits", () => {
  vi.stubEnv("OPENAI_API_KEY", "key");
  onTestFinished(() => vi.unstubAllEnvs());
  const limits = { maxOutputTokens: 9000, modelTimeout: 500 };
  expect(readModel({ model: "openai:o3", ...limits })).toMatchObject({
    maxOutputTokens: 9000,
    timeoutMs: 500,
  });
  expect(() => readModel({ model: "openai:o3", maxOutputTokens: 1 })).toThrow("--max-output-tokens");
});
