import { expect, test, vi } from "vitest";
import { diagnoses, scores as scoreRows, traces } from "@/db";
import { judgeInput } from "@/lib/diagnose/judges/judge";
import { diagnosedUpTo } from "@/lib/diagnose/diagnosis/diagnose-runs";
import { diagnoseNext } from "@/lib/loop/diagnose-next";
import { addJudge } from "@/lib/loop/judges/edit-judges";
import { judgeLiveRuns } from "@/lib/loop/judges/judge-live-runs";
import { AGENT, failed, ok, openFixture, times } from "@/test/fixture";
import { ingestScores } from "./ingest-scores";
import { setOutcome } from "./set-outcome";

const onPostgres = test.runIf(process.env.RATCHET_DATABASE_URL);

onPostgres("a fleet's usual writes never need the whole lock", async () => {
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
  await diagnoseNext(context);
  expect(await diagnosedUpTo(context.db.read)).toBe(2);
  expect(attempts.length).toBeGreaterThan(3);
  expect(attempts).toEqual(attempts.map(() => ({ isNarrow: true, count: 1 })));

  await setOutcome(context, "not yet here", { success: false });
  expect(attempts.at(-1)).toEqual({ isNarrow: false, count: 1 });
});

onPostgres("a run that is committed after later ones is still diagnosed and judged", async () => {
  const fixture = await openFixture();
  await fixture.ingest(ok({ agentId: "other" }));
  await addJudge(
    fixture.context,
    AGENT,
    judgeInput.parse({
      name: "greets",
      definition: { kind: "contains", text: "Hi" },
      enabled: true,
      sampleRate: 1,
    }),
  );
  async function catchUp() {
    while (await diagnoseNext(fixture.context));
    await judgeLiveRuns(fixture.context, () => fixture.now);
  }
  await catchUp();

  const { now } = fixture;
  const late = {
    id: "late",
    agentId: AGENT,
    startedAt: now,
    endedAt: now,
    durationMs: 0,
    success: true,
    output: "Hi",
  };
  async function storeSlowly(tx) {
    await tx.insertNew(traces, ["id"], [late]);
    // Enough for a judge to save its place.
    await fixture.ingest(times(250, () => ok({ agentId: "other" })));
    await catchUp();
  }
  await (await fixture.openAnother()).write(storeSlowly, { agents: [AGENT] });
  fixture.now += 60_000;
  await catchUp();
  for (const table of [diagnoses, scoreRows])
    expect(await fixture.db.read.select().from(table)).toMatchObject([{ traceId: "late" }]);
});
