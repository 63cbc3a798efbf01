import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { askFor } from "./ask-for";

test.each([
  ["review", "There is no review"],
  ["issue", "No issue was filed"],
] as const)("waiting fails when the job is done and left no %s", async (work, message) => {
  const answer = JSON.stringify({ jobId: "j", status: "done", review: null, issueUrl: null });
  const server = createServer((_, response) =>
    response.setHeader("content-type", "application/json").end(answer),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void (server.close(), vi.unstubAllEnvs()));
  vi.stubEnv("RATCHET_URL", `http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  vi.stubEnv("RATCHET_KEY", "key");
  for (const json of [false, true])
    await expect(askFor(work)("p", { wait: 5, json })).rejects.toThrow(message);
});
