import { inArray, lt, max } from "drizzle-orm";
import { waitingContent } from "@/db";
import { chunks, groupBy } from "@/lib/platform/core/collections";
import type { Context, WriteContext } from "@/lib/platform/core/context";
import { stringifyJson } from "@/lib/platform/core/json";
import { HOUR } from "@/lib/platform/core/time";
import { isSameScope, type Scope } from "@/lib/platform/access/scope";
import { mergeLogged } from "./logged-content";
import type { LoggedContent } from "./span";
import type { SpanRow } from "./span-store";

const WAIT_FOR_SPAN = HOUR;
const MAX_WAITING_BYTES = 256 * 1024 * 1024;
/** Counted for each row beside its content, so that small rows are bounded too. */
const ROW_BYTES = 256;

export interface SpanContent {
  traceId: string;
  spanId: string;
  events: LoggedContent[];
}

/** Keeps content for spans that have not come. Some never will, so the oldest makes room. */
export async function holdContent(
  { tx, now, scope = null }: WriteContext,
  contents: SpanContent[],
  maxBytes = MAX_WAITING_BYTES,
): Promise<void> {
  if (contents.length === 0) return;
  const [last] = await tx.select({ position: max(waitingContent.position) }).from(waitingContent);
  let position = last?.position ?? 0;
  const rows = contents.map((content) => {
    position += ROW_BYTES + Buffer.byteLength(stringifyJson(content.events));
    return { ...content, position, at: now, scope };
  });
  await tx.insertNew(waitingContent, ["position"], rows);
  await tx.delete(waitingContent).where(lt(waitingContent.position, position - maxBytes));
}

/** Moves into these spans the content that waits for them. While no agent is known, only like scopes show one team. */
export async function withWaitingContent(
  { tx, scope = null }: WriteContext,
  rows: SpanRow[],
): Promise<SpanRow[]> {
  const sent = new Set(rows.map(({ traceId, id }) => traceId + id));
  const { position, traceId, spanId } = waitingContent;
  const taken: (typeof waitingContent.$inferSelect)[] = [];
  for (const traceIds of chunks([...new Set(rows.map((row) => row.traceId))])) {
    const waiting = await tx
      .select({ position, traceId, spanId, scope: waitingContent.scope })
      .from(waitingContent)
      .where(inArray(traceId, traceIds))
      .orderBy(position);
    const positions = waiting.flatMap((row) =>
      sent.has(row.traceId + row.spanId) && isSameScope(row.scope as Scope, scope) ? row.position : [],
    );
    for (const some of chunks(positions)) {
      taken.push(
        ...(await tx.select().from(waitingContent).where(inArray(position, some)).orderBy(position)),
      );
      await tx.delete(waitingContent).where(inArray(position, some));
    }
  }
  const bySpan = groupBy(taken, (row) => row.traceId + row.spanId);
  return rows.map((row) => {
    const events = bySpan.get(row.traceId + row.id)?.flatMap((held) => held.events as LoggedContent[]);
    return events ? { ...row, span: { ...row.span, logged: mergeLogged(events) } } : row;
  });
}

export async function dropStaleContent({ db, now }: Context): Promise<void> {
  const isStale = lt(waitingContent.at, now - WAIT_FOR_SPAN);
  const [stale] = await db.read
    .select({ at: waitingContent.at })
    .from(waitingContent)
    .where(isStale)
    .limit(1);
  if (stale) await db.write(async (tx) => void (await tx.delete(waitingContent).where(isStale)));
}
