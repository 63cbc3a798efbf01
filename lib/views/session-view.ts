import type { z } from "zod";
import type { Reader } from "@/db";
import { getSession, type Session, type sessionQuery } from "@/lib/observe/sessions/get-session";
import { abridge, type Gap } from "@/lib/observe/traces/abridge";
import type { Entry } from "@/lib/observe/traces/conversation";
import { workerQuery } from "@/lib/platform/core/workers";

export type ShownTurn = Omit<Session["turns"][number], "entries"> & { entries: (Entry | Gap)[] };

/** A session as its page shows it. The API gives every entry. */
async function readSessionView(
  db: Reader,
  id: string,
  query: z.output<typeof sessionQuery>,
): Promise<Omit<Session, "turns"> & { turns: ShownTurn[] }> {
  const session = await getSession(db, id, query);
  const shown = abridge(session.turns.map((turn) => turn.entries));
  return { ...session, turns: session.turns.map((turn, index) => ({ ...turn, entries: shown[index]! })) };
}

export const sessionView = workerQuery("sessionView", readSessionView);
