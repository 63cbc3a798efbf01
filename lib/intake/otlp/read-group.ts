import { and, sql, type SQL } from "drizzle-orm";
import { spans, type Transaction } from "@/db";
import { READ_BYTES } from "@/db/read-size";
import { stringifyJson, type Json } from "@/lib/platform/core/json";
import { cut } from "@/lib/platform/core/text";
import { withLoggedContent } from "./logged-content";
import type { Span } from "./span";
import { isInGroup, SIZED_SPAN, spansInParts } from "./span-store";

/** As much as a run that is sent whole may have. */
const MAX_GROUP_BYTES = 4 * READ_BYTES;
/** Well under that, so that the next few spans cause no further cut. */
const CUT_TO_BYTES = MAX_GROUP_BYTES / 2;
const MIN_CHARACTERS = 100;

/** Cuts a value to about `room` characters. It keeps its shape for as long as each member gets a few. */
function shorten(value: Json, room: number): Json {
  if (typeof value === "string") return cut(value, room);
  if (typeof value !== "object" || value === null) return value;
  const text = stringifyJson(value);
  if (text.length <= room) return value;
  const keys = Object.keys(value);
  const share = Math.floor((room - keys.join().length) / keys.length);
  if (share < MIN_CHARACTERS) return cut(text, room);
  return Array.isArray(value)
    ? value.map((item) => shorten(item, share))
    : Object.fromEntries(Object.entries(value).map(([key, item]) => [key, shorten(item, share)]));
}

function shortenSpan(whole: Span, bytes: number): Span {
  const { logged: _, ...span } = withLoggedContent(whole);
  // Most of it is input and output, and a character may take three bytes.
  const room = Math.max(Math.floor(bytes / 4), MIN_CHARACTERS);
  for (const field of ["input", "output", "firstTask"] as const)
    if (span[field] !== undefined) span[field] = shorten(span[field], room);
  if (span.toolSchemas && stringifyJson(span.toolSchemas).length > room) delete span.toolSchemas;
  return { ...span, error: span.error && cut(span.error, room) };
}

/** The size to which the largest must be cut for all to fit. */
function levelOf(sizes: number[]): number {
  let room = CUT_TO_BYTES;
  for (const [index, size] of sizes.toSorted((a, b) => a - b).entries()) {
    const share = room / (sizes.length - index);
    if (size > share) return share;
    room -= size;
  }
  return Infinity;
}

async function cutLargest(tx: Transaction, inGroup: SQL): Promise<void> {
  const sized = await tx.select(SIZED_SPAN).from(spans).where(inGroup);
  const level = levelOf(sized.map(({ bytes }) => bytes));
  const large = sized.filter(({ bytes }) => bytes > level);
  for await (const rows of spansInParts(tx, large))
    await tx.upsert(
      spans,
      ["traceId", "id"],
      rows.map(({ traceId, id, span }) => ({ traceId, id, span: shortenSpan(span, level) })),
    );
}

/** Spans come in any number of requests. Once a group is too large to read, its longest texts are cut for good. */
export async function spansOf(tx: Transaction, groupId: string): Promise<Span[]> {
  const inGroup = isInGroup(groupId);
  const fits = sql`(select sum(${SIZED_SPAN.bytes}) from ${spans} where ${inGroup}) <= ${MAX_GROUP_BYTES}`;
  const read = async (where?: SQL) =>
    (await tx.select({ span: spans.span }).from(spans).where(where)).map((row) => row.span as Span);
  const whole = await read(and(inGroup, fits));
  if (whole.length > 0) return whole;
  await cutLargest(tx, inGroup);
  return read(inGroup);
}
