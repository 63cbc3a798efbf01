import type pg from "pg";
import type { Locks } from "..";
import { createWriteQueue, type WriteQueue, type WriteSession } from "../write-queue";
import { connectLocked, lockNumbers } from "./lock";
import type { Pool } from "./pool";
import { NeedsWholeLock, Writer } from "./writer";

const writers = new WeakMap<pg.PoolClient, Writer>();

function writerOf(client: pg.PoolClient): Writer {
  if (writers.get(client)?.isSpent !== false) writers.set(client, new Writer(client));
  return writers.get(client)!;
}

async function beginSession(pool: Pool, locks: Locks | undefined): Promise<WriteSession> {
  const numbers = lockNumbers(locks);
  const client = await connectLocked(pool, numbers);
  let isCommitted = false;
  let failure: unknown;
  return {
    covers: (wanted) => !numbers || (lockNumbers(wanted)?.every((each) => numbers.includes(each)) ?? false),
    run: (work, own) => writerOf(client).run(work, numbers ? own : undefined),
    send: (sql) => client.query(sql).catch((error) => (failure ??= error)),
    async execute(sql) {
      // After a savepoint that failed, a rollback would go back to an earlier one.
      const { command } = await client.query(sql);
      if (failure) throw failure;
      isCommitted = command === "COMMIT";
    },
    // Closing the connection undoes its transaction, whatever state that is in.
    end: () => client.release(!isCommitted),
  };
}

/** The queue of one server's writes. One whose locks turn out not to be enough joins it again, without them. */
export function queueWrites(pool: Pool): WriteQueue {
  const { write, idle } = createWriteQueue((locks) => beginSession(pool, locks));
  return {
    write: (work, locks) =>
      write(work, locks).catch((error) => {
        if (error instanceof NeedsWholeLock) return write(work);
        throw error;
      }),
    idle,
  };
}
