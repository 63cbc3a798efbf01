import { describe, expect, onTestFinished, test } from "vitest";
import { cursors } from "@/db";
import { errorResponse } from "@/lib/http/error-response";
import { scratchFolder } from "@/test/fixture";
import { freshDatabaseUrl, query } from "@/test/postgres";
import { startRelay } from "@/test/relay";
import { openPostgres } from "./connection";
import { beginLocked, PATIENT_LIMITS } from "./lock";
import { withConnection } from "./maintenance";

const timeouts = { connectMs: 1500, quietMs: 150 };

async function open() {
  const url = await freshDatabaseUrl();
  const relay = await startRelay(url);
  onTestFinished(relay.close);
  const db = await openPostgres(relay.url, "db", scratchFolder(), timeouts);
  const add = (name, meanwhile = () => {}) =>
    db.write(async (tx) => {
      await tx.insert(cursors).values({ name, position: 1 });
      meanwhile();
    });
  const names = async () => (await db.read.select().from(cursors)).map(({ name }) => name).sort();
  return { url, relay, db, add, names };
}

const statusOf = (request) =>
  request.then(
    () => 200,
    (error) => errorResponse(error).status,
  );

describe.runIf(process.env.RATCHET_DATABASE_URL)("when connections go silent", () => {
  test("requests get a 503, and the write that held the lock is ended once PostgreSQL is back", async () => {
    const { url, relay, db, add, names } = await open();
    await Promise.all([add("before"), names(), names(), names()]);
    let read;
    const write = add("lost", () => {
      relay.silence();
      read = statusOf(names());
    });
    expect([await statusOf(write), await read]).toEqual([503, 503]);
    const held =
      "select from pg_locks join pg_database d on d.oid = database where locktype = 'advisory' and datname = current_database()";
    expect(await query(url, held)).toHaveLength(1);

    relay.restore();
    await add("after");
    expect(await names()).toEqual(["after", "before"]);
    await db.close();
  });

  test("one request pays for a failover, and closing waits for no answer", async () => {
    const { relay, db, names } = await open();
    await Promise.all([names(), names(), names()]);
    relay.silence();
    relay.restore();
    expect([await statusOf(names()), await statusOf(names())]).toEqual([503, 200]);
    relay.silence();
    await db.close();
  });

  test("a slow statement and the wait behind it are not taken for silence, whatever the role's limit", async () => {
    const { url, db, add } = await open();
    let waiting;
    const migrate = async (client) => {
      await client.query("set statement_timeout = 100");
      await beginLocked(client, PATIENT_LIMITS);
      waiting = statusOf(add("waited"));
      await client.query("select pg_sleep(0.8); commit");
    };
    await withConnection(url, migrate, timeouts);
    expect(await waiting).toBe(200);
    await db.close();
  });
});
