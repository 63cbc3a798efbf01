import { expect, test } from "vitest";
import { errorText } from "./error-text.js";

class RateLimitError extends Error {
  status = 429;
}
const ownCause = new Error("loop");
ownCause.cause = ownCause;
const revoked = Proxy.revocable({}, {});
revoked.revoke();

test.each([
  ["RateLimitError: slow down (status 429)", () => new RateLimitError("slow down")],
  [
    "TypeError: fetch failed (status 503) (code ECONNRESET)",
    () => new TypeError("fetch failed", { cause: { statusCode: 503, cause: { code: "ECONNRESET" } } }),
  ],
  ["Error: plain", () => ({ message: "plain" })],
  ["Error: loop", () => ownCause],
  ["text", () => "text"],
  ["undefined", () => undefined],
  ["Error: unreadable thrown value", () => revoked.proxy],
])("%s", (expected, thrown) => {
  expect(errorText(thrown())).toBe(expected);
});

test("the status outlives a long message", () => {
  expect(errorText(new RateLimitError("x".repeat(1e6)))).toMatch(/^.{4000} \(status 429\)$/);
});
