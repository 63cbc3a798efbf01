import Sqlite from "better-sqlite3";
import { query } from "../../test/postgres";
import { runCli } from "../support/cli";
import { expect } from "../support/fixtures";

/** Asks the database itself, so that a check does not rest on the code that it checks. */
export async function select({ RATCHET_DATA_DIR: folder, RATCHET_DATABASE_URL: url }, sql) {
  if (url) return query(url, sql);
  const db = new Sqlite(`${folder}/ratchet.db`);
  try {
    return db.prepare(sql).all();
  } finally {
    db.close();
  }
}

export const storedIds = async (storeEnv) =>
  (await select(storeEnv, "select id from traces")).map(({ id }) => id).sort();

async function expectRollupsToEqualRecount(storeEnv) {
  const widths = await select(storeEnv, "select distinct width_ms from rollups");
  expect(widths.length).toBeGreaterThan(0);
  for (const { width_ms: width } of widths) {
    const rolledUp = `select agent_id, start, version, runs, successes, latency_sum_ms
      from rollups where width_ms = ${width} order by 1, 2, 3`;
    const recount = `select agent_id, started_at - started_at % ${width} as start,
        coalesce(config_version, 0) as version, count(*) as runs,
        count(*) filter (where success) as successes,
        coalesce(sum(duration_ms) filter (where success), 0) as latency_sum_ms
      from traces group by 1, 2, 3 order by 1, 2, 3`;
    expect(await select(storeEnv, rolledUp)).toEqual(await select(storeEnv, recount));
  }
}

async function expectChangesToHaveEvents(storeEnv) {
  const changes = {
    "patch.proposed": "select id from patches",
    "patch.approved": "select patch_id as id from rollouts",
    "patch.rejected": "select id from patches where status = 'rejected'",
    "patch.kept": "select id from patches where status = 'kept'",
    "patch.rolled_back": "select id from patches where status = 'rolled_back'",
  };
  for (const [type, changed] of Object.entries(changes)) {
    const recorded = `select patch_id as id from events where type = '${type}' order by 1`;
    expect(await select(storeEnv, recorded), type).toEqual(await select(storeEnv, `${changed} order by 1`));
  }
}

/** Rollups equal a recount, each change of a patch has one event, and the chain of events is whole. */
export async function expectConsistent(storeEnv) {
  await expectRollupsToEqualRecount(storeEnv);
  await expectChangesToHaveEvents(storeEnv);
  expect(await runCli(["verify"], { env: storeEnv })).toMatchObject({ status: 0 });
}
