import { expect, test } from "vitest";
import { times } from "@/test/fixture";
import { openGuard, run as anyRun } from "@/test/guard";

const run = (success, durationMs = 100) => anyRun({ success, durationMs });
const runs = (pattern, durationMs) => [...pattern].map((mark) => run(mark === "+", durationMs));
const GOOD = times(20, run(true));

function judge({ candidate, control = GOOD, earlier = [], share = 0.5, settings = {} }) {
  const guard = openGuard({ share, earlier, settings: { mode: "classic", ...settings } });
  guard.play(control.map((each) => ["control", each]));
  for (const [index, each] of candidate.entries()) {
    const verdict = guard.show("candidate", each);
    if (verdict) return [verdict, index + 1];
  }
  return null;
}

test.each([
  ["a drop of exactly 10 points", { candidate: runs("-+++++++++") }, null],
  ["the same from 80%", { candidate: runs("-+-+-+++++"), control: runs("--++++++++") }, null],
  ["a drop of 20 points, not before run 10", { candidate: runs("-+-+++++++++") }, ["worse", 10]],
  ["a mean 20% slower", { candidate: times(10, run(true, 120)) }, null],
  ["a mean 21% slower", { candidate: times(10, run(true, 121)) }, ["worse", 10]],
  ["four failures in a row", { candidate: runs("----+----") }, null],
  ["five failures in a row", { candidate: runs("+-----") }, ["worse", 6]],
  ["five in a row with no control", { candidate: runs("-----"), control: [] }, ["worse", 5]],
  ["100 good runs", { candidate: times(150, run(true)) }, ["no_worse", 100]],
  [
    "curing instant failures",
    { candidate: times(100, run(true)), control: [...GOOD, ...times(20, run(false, 0))] },
    ["no_worse", 100],
  ],
  [
    "share 1, against earlier runs",
    { candidate: times(10, run(true, 200)), control: [], earlier: GOOD, share: 1 },
    ["worse", 10],
  ],
  [
    "a thin control, which earlier runs replace",
    { candidate: times(10, run(true)), control: runs("+", 10), earlier: GOOD },
    null,
  ],
  ["an adjusted streak", { candidate: runs("--"), settings: { maxConsecutiveFailures: 2 } }, ["worse", 2]],
  [
    "adjusted margins",
    {
      candidate: runs("-+-+++++++", 150),
      settings: { successMargin: 0.3, latencyMargin: 0.6, keepAfterRuns: 10 },
    },
    ["no_worse", 10],
  ],
])("%s", (_, scenario, expected) => expect(judge(scenario)).toEqual(expected));
