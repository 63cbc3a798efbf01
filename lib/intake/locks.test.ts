import { expect, test, vi } from "vitest";
import { diagnoseNext } from "@/lib/loop/diagnose-next";
import { AGENT, failed, ok, openFixture } from "@/test/fixture";
import { ingestScores } from "./ingest-scores";
import { setOutcome } from "./set-outcome";

test.runIf(process.env.RATCHET_DATABASE_URL)("a fleet's usual writes never need the whole lock", async () => {
  const fixture = await openFixture();
  await fixture.startRollout();
  const { context, db } = fixture;
  const [write, attempts] = [db.write, []];
  vi.spyOn(db, "write").mockImplementation((work, locks) => {
    const own = attempts[attempts.push({ isNarrow: locks !== undefined, count: 0 }) - 1];
    return write((tx) => (own.count++, work(tx)), locks);
  });

  const scores = [{ name: "tone", value: 1 }];
  await fixture.ingest(
    ok({ id: "a", configVersion: 2, sessionId: "s", scores }),
    failed({ configVersion: 1 }),
  );
  await setOutcome(context, "a", { success: false });
  await ingestScores(context, [
    { traceId: "a", name: "depth", value: 1 },
    { agentId: AGENT, sessionId: "s", name: "thumbs", value: 0 },
  ]);
  expect(await diagnoseNext(context)).toBe(true);
  expect(attempts.length).toBeGreaterThan(3);
  expect(attempts).toEqual(attempts.map(() => ({ isNarrow: true, count: 1 })));

  await setOutcome(context, "not yet here", { success: false });
  expect(attempts.at(-1)).toEqual({ isNarrow: false, count: 1 });
});
