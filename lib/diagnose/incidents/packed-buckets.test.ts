import fc from "fast-check";
import { expect, test } from "vitest";
import { newBucket } from "./history";
import { packBuckets, unpackBuckets } from "./packed-buckets";

const number = fc.oneof(
  fc.integer({ min: -2, max: 257 }),
  fc.double({ noNaN: true, noDefaultInfinity: true }),
);
const bucket = fc.record({
  ...{ at: number, seq: number, runs: number, votes: number, judged: number, lateFailures: number },
  cells: fc.array(fc.tuple(number, number, number)),
});

test("buckets come back as exactly as from JSON", () => {
  fc.assert(
    fc.property(fc.array(bucket), (buckets) => {
      expect(unpackBuckets(packBuckets(buckets))).toEqual(JSON.parse(JSON.stringify(buckets)));
    }),
  );
});

test("a bucket that is cut anywhere, or is not finite, is refused", () => {
  const whole = { ...newBucket({ at: 1e12, seq: 3 }), cells: [[1, 0.5, 0.25]] };
  const bytes = Buffer.from(packBuckets([whole]), "base64");
  for (let end = 1; end < bytes.length; end++)
    expect(unpackBuckets(bytes.toString("base64", 0, end))).toBeNull();
  expect(unpackBuckets(packBuckets([{ ...whole, votes: NaN }]))).toBeNull();
});
