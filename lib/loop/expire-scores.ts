import { and, inArray, isNull, lt } from "drizzle-orm";
import { scores, type Reader } from "@/db";
import type { Context } from "@/lib/platform/core/context";
import { DAY } from "@/lib/platform/core/time";

const WAIT_FOR_RUN = 30 * DAY;
const SCORES_AT_ONCE = 2000;

/** Deletes some of the scores whose run never came. */
export async function expireScores({ db, now }: Context): Promise<void> {
  const overdue = (reader: Reader) =>
    reader
      .select({ id: scores.id })
      .from(scores)
      .where(and(isNull(scores.runId), lt(scores.at, now - WAIT_FOR_RUN)));
  if ((await overdue(db.read).limit(1)).length === 0) return;
  await db.write(async (tx) => {
    await tx.delete(scores).where(inArray(scores.id, overdue(tx).limit(SCORES_AT_ONCE)));
  });
}
