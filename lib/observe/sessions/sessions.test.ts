import { expect, test } from "vitest";
import { recordScores } from "@/lib/loop/record-scores";
import { transact } from "@/lib/platform/core/context";
import { AGENT, failed, ok, openFixture } from "@/test/fixture";
import { getSession } from "./get-session";
import { listSessions } from "./list-sessions";

test("each session is listed once across pages, the most recently active first", async () => {
  const fixture = await openFixture();
  await fixture.ingest(ok({ sessionId: "a", input: "Hi", configVersion: 1, usage: { costUsd: 0.25 } }));
  await fixture.ingest(
    ok({ sessionId: "b", usage: { costUsd: 1 } }),
    ok({ sessionId: "b", usage: { inputTokens: 9 } }),
    ok(),
  );
  await fixture.ingest(failed({ sessionId: "a", usage: { costUsd: 0.5 } }));
  await fixture.ingest(ok({ sessionId: "a", agentId: "other" }));
  const first = await listSessions(fixture.db.read, { limit: 2 });
  expect(first.items).toMatchObject([
    { id: "a", agentId: "other", runs: 1 },
    { id: "a", agentId: AGENT, title: "Hi", runs: 2, failures: 1, versions: [1], costUsd: 0.75 },
  ]);
  expect(await listSessions(fixture.db.read, { limit: 2, cursor: first.nextCursor })).toMatchObject({
    items: [{ id: "b", runs: 2, costUsd: null }],
    nextCursor: null,
  });
  expect((await listSessions(fixture.db.read, { limit: 9, agentId: "other" })).items).toHaveLength(1);
});

test("a later page repeats no history, and scores stand with the session or with their turn", async () => {
  const fixture = await openFixture();
  const history = [];
  for (const turn of ["1", "2", "3"]) {
    history.push({ role: "user", content: `Q${turn}` });
    await fixture.ingest(ok({ id: turn, sessionId: "talk", input: [...history], output: `A${turn}` }));
    history.push({ role: "assistant", content: `A${turn}` });
  }
  const score = { value: 1, source: null, rank: 0 };
  await transact(fixture.context, (write) =>
    recordScores(write, [
      { ...score, name: "solved", agentId: AGENT, sessionId: "talk" },
      { ...score, name: "polite", traceId: "1" },
    ]),
  );
  const texts = ({ turns }) => turns.flatMap((turn) => turn.entries.map((entry) => entry.text));
  const first = await getSession(fixture.db.read, "talk", { limit: 2 });
  const second = await getSession(fixture.db.read, "talk", { limit: 2, cursor: first.nextCursor });
  expect([texts(first), texts(second), second.nextCursor]).toEqual([
    ["Q1", "A1", "Q2", "A2"],
    ["Q3", "A3"],
    null,
  ]);
  expect([second.scores, first.turns[0].scores]).toMatchObject([[{ name: "solved" }], [{ name: "polite" }]]);
  await expect(getSession(fixture.db.read, "talk", { limit: 2, agentId: "other" })).rejects.toThrow(
    "no session",
  );
});
