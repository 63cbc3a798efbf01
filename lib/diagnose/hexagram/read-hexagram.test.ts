import fc from "fast-check";
import { expect, test } from "vitest";
import { DAY } from "@/lib/platform/core/time";
import { failed, ok, openFixture, START, times } from "@/test/fixture";
import { agentHexagram } from "./agent-hexagram";
import { readHexagram } from "./read-hexagram";
import { stateOf } from "./states";

const good = (durationMs = 100) => ({ success: true, durationMs, failureClass: null, endedAt: START });
const bad = (failureClass) => ({ ...good(), success: false, failureClass });
/** Runs are given oldest first. */
const read = (runs, respondedAt = null) =>
  readHexagram({
    runs: runs.flat().toReversed(),
    latencyTarget: { ms: 5000, isLearned: false },
    respondedAt,
  });
const ALL = times(64, (index) => index.toString(2).padStart(6, "0"));

test("the 64 states follow the King Wen pairs: each even one is the odd one upside down, or else its opposite", () => {
  const byNumber = ALL.map(stateOf).sort((a, b) => a.number - b.number);
  expect(byNumber.map((state) => state.number)).toEqual(times(64, (index) => index + 1));
  for (let index = 0; index < 64; index += 2) {
    const { binary } = byNumber[index];
    const flipped = [...binary].reverse().join("");
    expect(byNumber[index + 1].binary).toBe(
      flipped === binary ? binary.replace(/./g, (line) => 1 - line) : flipped,
    );
  }
});

test.each([
  ["111111", 1, "Qian"],
  ["000000", 2, "Kun"],
  ["111000", 11, "Tai"],
  ["000001", 23, "Bo"],
  ["100000", 24, "Fu"],
  ["010010", 29, "Kan"],
  ["011111", 44, "Gou"],
  ["100100", 51, "Zhen"],
  ["101010", 63, "Ji Ji"],
  ["010101", 64, "Wei Ji"],
])("%s is %i, %s", (binary, number, name) => expect(stateOf(binary)).toMatchObject({ number, name }));

test.each([
  ["10% on a dependency", [times(5, bad("dependency")), times(45, good())], "111111"],
  ["12% on a dependency", [times(6, bad("dependency")), times(44, good())], "011111"],
  ["success at 80%", [times(10, bad("other")), times(40, good())], "111111"],
  ["success at 78%", [times(11, bad("other")), times(39, good())], "101111"],
  ["P90 at the target", [times(10, good(5000))], "111111"],
  ["P90 over the target", [times(10, good(5001))], "101111"],
  ["two last failures", [times(48, good()), times(2, bad("other"))], "111111"],
  ["three last failures", [times(47, good()), times(3, bad("other"))], "110111"],
  ["12% on routing", [times(6, bad("routing")), times(44, good())], "111011"],
  ["12% on collaboration", [times(6, bad("collaboration")), times(44, good())], "111101"],
  ["12% on governance", [times(6, bad("governance")), times(44, good())], "111110"],
])("%s reads %#", (_, runs, binary) => expect(read(runs).binary).toBe(binary));

test("a patch since the failures makes learning yang", () => {
  expect(read([times(47, good()), times(3, bad("other"))], START + 500).binary).toBe("111111");
});

test("fewer than 3 recent runs give no state", () => {
  const longAgo = { ...bad("other"), endedAt: START - 30 * DAY };
  for (const runs of [[], times(2, good()), [times(40, longAgo), times(2, good())]]) {
    expect(read(runs)).toMatchObject({ binary: null, number: null, health: "unknown" });
  }
  expect(read(times(3, good())).binary).toBe("111111");
});

test("the words name the cause, and moving lines lead to another state", () => {
  const hexagram = read([times(15, bad("dependency")), times(35, good())]);
  expect(hexagram.summary).toBe(
    "Stability is weak: 30% of runs failed on a timeout, network or server error.",
  );
  expect(hexagram).toMatchObject({ binary: "001111", leadsTo: { binary: "101111", name: "Tong Ren" } });
});

test("scores, states and the binary always agree", () => {
  const run = fc.oneof(
    fc.nat(20_000).map(good),
    fc.constantFrom("dependency", "routing", "collaboration", "governance", "other").map(bad),
  );
  fc.assert(
    fc.property(fc.array(run, { minLength: 3, maxLength: 80, size: "max" }), (runs) => {
      const { binary, lines } = read(runs);
      lines.forEach(({ score, state, moving }, index) => {
        expect(score).toBeGreaterThanOrEqual(0);
        expect(score).toBeLessThanOrEqual(1);
        expect([state, binary[index], moving]).toEqual([
          score >= 0.6 ? "yang" : "yin",
          score >= 0.6 ? "1" : "0",
          score < 0.45,
        ]);
      });
    }),
  );
});

test("an outage of 20 runs shows after 10,000 good ones, and not in the state before it", async () => {
  const fixture = await openFixture({ config: null });
  await fixture.ingest(times(10_000, ok()));
  const before = fixture.now + 1;
  await fixture.ingest(times(20, failed()));
  const agent = await fixture.agent();
  expect((await agentHexagram(fixture.db.read, agent)).binary).toBe("000111");
  expect((await agentHexagram(fixture.db.read, agent, before)).binary).toBe("111111");
});

test("slow timeouts show among many quick runs that started after them", async () => {
  const fixture = await openFixture({ config: null });
  await fixture.ingest(times(300, (index) => (index % 3 === 0 ? failed({ durationMs: 30_000 }) : ok())));
  expect((await agentHexagram(fixture.db.read, await fixture.agent())).binary).toBe("001111");
});
