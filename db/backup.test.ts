import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { openDatabase, storeAt } from "@/cli/open-database";
import { ingestTraces } from "@/lib/intake/ingest-traces";
import { diagnoseNext } from "@/lib/loop/diagnose-next";
import { scoresOfRuns } from "@/lib/observe/scores/find-scores";
import { RANK } from "@/lib/observe/scores/score";
import { verifyChain } from "@/lib/platform/events/chain";
import { eventTrail } from "@/lib/platform/events/list-events";
import { listPatches } from "@/lib/release/patches/find-patches";
import { advanceDueReleases } from "@/lib/release/rollouts/advance-due-releases";
import { failed, ok, scratchFolder, START, times } from "@/test/fixture";
import { emptyDatabaseUrl, query } from "@/test/postgres";
import { viewsOf } from "@/test/stored/views";
import { backUp, restore } from "./backup";
import { readMigrations } from "./migrations";
import { connect } from "./sqlite/connection";

const FORMATS = times(readMigrations("db", "sqlite").length, (index) => index + 1);
const stored = (format, ending) => gunzipSync(readFileSync(`test/stored/format-${format}.${ending}.gz`));

function storedFile(format = FORMATS.at(-1)) {
  const file = `${scratchFolder()}/stored.db`;
  writeFileSync(file, stored(format, "db"));
  return file;
}

/** An empty installation, on the engine under test. */
async function installation() {
  const [folder, url] = [scratchFolder(), await emptyDatabaseUrl()];
  async function open() {
    const db = await openDatabase(folder, url);
    onTestFinished(() => db.close());
    return db;
  }
  return { folder, url, store: storeAt(folder, url), open };
}

function everyRow(file) {
  const sqlite = connect(file, { readonly: true });
  const tables = sqlite
    .prepare("select name from sqlite_schema where type = 'table' order by name")
    .pluck()
    .all();
  const rows = tables.map((table) => [
    table,
    sqlite
      .prepare(`select * from "${table}"`)
      .all()
      .map((row) => JSON.stringify(row))
      .sort(),
  ]);
  sqlite.close();
  return rows;
}

test.each(FORMATS)("data of format %i opens whole, and its rollout goes on to a verdict", async (format) => {
  const { store, open } = await installation();
  await restore(store, storedFile(format), false);
  const db = await open();
  const expected = JSON.parse(stored(format, "json"));
  const context = { db, actor: "tester", now: START + 3_600_000 };
  if (format === 1) {
    // A running rollout keeps its figures, and today's guard then puts them in its own words.
    const running = expected.patches.find(({ status }) => status === "verifying").rollout;
    running.assessment = { candidate: running.assessment.candidate, control: running.assessment.control };
  }
  // The state is derived, and the first release wrongly read it from a withdrawn candidate's runs too.
  if (format === 1) expected.agent.hexagram = { binary: "111111", runs: 50 };
  const views = await viewsOf(db.read);
  expect(views).toMatchObject(expected);
  expect(views.metrics).toMatchObject({
    cost: { totalUsd: 0.000234, pricedRuns: 1 },
    tokens: { input: 120 },
  });

  expect(await scoresOfRuns(db.read, ["detailed"])).toContainEqual(
    expect.objectContaining({
      name: "outcome",
      value: 0,
      source: "feedback",
      rank: RANK.person,
      comment: "Pass the id",
    }),
  );
  await advanceDueReleases(context);
  const [running] = (await listPatches(db.read, { status: "verifying", limit: 9 })).items;
  expect(running.rollout).toMatchObject({
    candidateRuns: 6,
    controlRuns: format === 1 ? 6 : 7,
    assessment: { summary: expect.stringContaining("No verdict") },
  });
  await ingestTraces(context, times(10, [ok({ configVersion: 2 }), failed({ configVersion: 4 })]).flat());
  while (await diagnoseNext(context));
  expect((await listPatches(db.read, { status: "rolled_back", limit: 9 })).items).toHaveLength(2);
  expect(await verifyChain(eventTrail(db.read, {}))).toMatchObject({ fault: null });
});

test("a backup of a restored backup holds the same rows", async () => {
  const [{ store, folder }, file] = [await installation(), storedFile()];
  await restore(store, file, false);
  await backUp(store, `${folder}/again.db`);
  expect(everyRow(`${folder}/again.db`)).toEqual(everyRow(file));
  await expect(backUp(store, `${folder}/again.db`)).rejects.toThrow("exists");
});

test("a backup taken during writes is one consistent state", async () => {
  const { store, folder, open } = await installation();
  const db = await open();
  const write = () => ingestTraces({ db, actor: "tester", now: START }, times(50, ok()));
  await write();
  const writing = (async () => {
    for (let batch = 0; batch < 30; batch++) await write();
  })();
  await backUp(store, `${folder}/live.db`);
  await writing;
  const copy = connect(`${folder}/live.db`, { readonly: true });
  const count = (sql) => copy.prepare(sql).pluck().get();
  expect(count("select sum(runs) from rollups where width_ms = 60000")).toBe(
    count("select count(*) from traces"),
  );
  expect(count("select count(*) from traces")).toBeGreaterThanOrEqual(50);
  copy.close();
});

test("restoring over data needs asking for, and keeps what it replaces", async () => {
  const [{ store, folder, url }, file] = [await installation(), storedFile()];
  const db = await openDatabase(folder, url);
  await ingestTraces({ db, actor: "tester", now: START }, [ok({ id: "only here" })]);
  if (!url) await expect(restore(store, file, true)).rejects.toThrow("Stop Ratchet first");
  await db.close();

  await expect(restore(store, file, false)).rejects.toThrow("--replace");
  expect(JSON.stringify(everyRow(await restore(store, file, true)))).toContain("only here");
  await backUp(store, `${folder}/after.db`);
  expect(everyRow(`${folder}/after.db`)).toEqual(everyRow(file));
});

test("a damaged file, another program's and a newer one are refused, and nothing is written", async () => {
  const { store, folder, url } = await installation();
  const [cut, foreign, newer] = [`${scratchFolder()}/cut.db`, `${scratchFolder()}/other.db`, storedFile()];
  writeFileSync(cut, stored(1, "db").subarray(0, 100_000));
  connect(foreign).exec("create table notes (text); pragma user_version = 1").close();
  connect(newer).exec("pragma user_version = 999").close();
  for (const [file, message] of [
    [cut, "damaged"],
    [foreign, "not a Ratchet backup"],
    [newer, "newer Ratchet"],
    ["missing.db", "Cannot open"],
  ]) {
    await expect(restore(store, file, true)).rejects.toThrow(message);
  }
  expect(readdirSync(folder)).toEqual([]);
  expect(existsSync("missing.db")).toBe(false);
  if (url) expect(await query(url, "select 1 from pg_tables where tablename = 'traces'")).toEqual([]);
});
