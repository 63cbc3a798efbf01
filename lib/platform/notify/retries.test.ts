import { expect, test } from "vitest";
import { DAY, HOUR, MINUTE } from "@/lib/platform/core/time";
import { planRetry } from "./retries";

const plan = (failure, attempts, random = 0) =>
  planRetry("webhook", { status: 500, retryAfterMs: 0, ...failure }, { attempts, age: 0 }, random);

test("a webhook's attempts span the 75:35:05 of the standard's schedule, and up to a fifth more", () => {
  const span = (random) => [1, 2, 3, 4, 5, 6, 7, 8, 9].reduce((sum, n) => sum + plan({}, n, random).delay, 0);
  const standard = 75 * HOUR + 35 * MINUTE + 5000;
  expect([span(0), span(1), plan({}, 10).delay]).toEqual([standard, 1.2 * standard, null]);
});

test("overload and Retry-After pause the destination, within bounds", () => {
  expect([429, 502, 504, 503, null].map((status) => plan({ status }, 3).pause)).toEqual([
    MINUTE,
    MINUTE,
    MINUTE,
    0,
    0,
  ]);
  expect(plan({ status: 503, retryAfterMs: HOUR }, 1)).toEqual({ delay: HOUR, pause: HOUR });
  expect(plan({ retryAfterMs: Infinity }, 1)).toEqual({ delay: DAY, pause: DAY });
});
