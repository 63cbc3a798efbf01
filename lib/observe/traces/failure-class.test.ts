import { expect, test } from "vitest";
import { classifyFailure } from "./failure-class";

const CASES = {
  dependency: [
    "Request timed out",
    "APITimeoutError: no reply",
    "connect ETIMEDOUT",
    "read ECONNRESET",
    "TypeError: fetch failed",
    "HTTP 503",
    "HTTP 500 from provider",
    "Error code: 529 - {}",
    "502 Bad Gateway",
    "500",
    "Error: oops (status 500)",
    "TimeoutError: waiting for permission dialog",
  ],
  governance: [
    "429 Too Many Requests",
    "429",
    "RateLimitError: slow down",
    "rate_limit_exceeded",
    "Request failed with status code 403",
    "insufficient_quota",
    "Unauthorized",
    "auth failed",
    "Token budget exceeded",
    "permission denied",
  ],
  routing: [
    "Unknown tool: serch",
    "The model `gpt-x` does not exist",
    "model_not_found",
    "JSONDecodeError: Expecting value",
    "Failed to parse the reply",
    "ValidationError: timeout must be a number",
    "Output does not match the schema",
  ],
  collaboration: [
    "Hand-off to billing_agent failed",
    "handoff rejected",
    "Merge conflict in plan.md",
    "Lost context",
    "HTTP 409",
  ],
  other: [
    "Could not generate a title",
    "The author is unknown",
    "No authority for this region",
    "An inaccurate, moderate limitation",
    "processed 503 rows",
    "Error: 500 items were skipped",
    "Order 4290 is empty",
    "took 429 ms",
    "The sparse index is empty",
    "",
    null,
  ],
};

test.each(Object.entries(CASES).flatMap(([expected, errors]) => errors.map((error) => [error, expected])))(
  "%j is %s",
  (error, expected) => expect(classifyFailure(error)).toBe(expected),
);
