import { isRefusal, STATUS_BY_CODE } from "@/lib/core/errors";

/** A locked, full or failing database: worth another try, unlike a bug. */
function isPassingFault(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { code } = error as { code?: unknown };
  return /^SQLITE_(BUSY|LOCKED|FULL|IOERR)/.test(String(code)) || isPassingFault(error.cause);
}

function answer(status: number, code: string, message: string): Response {
  const headers = new Headers({ "cache-control": "no-store" });
  if (status === 401) headers.set("www-authenticate", "Bearer");
  if (status === 503) headers.set("retry-after", "1");
  return Response.json({ error: { code, message } }, { status, headers });
}

export function errorResponse(error: unknown): Response {
  if (isRefusal(error)) return answer(STATUS_BY_CODE[error.code], error.code, error.message);
  // Drizzle's own message holds the query's parameters, and so the text of traces.
  console.error((error as Error).cause ?? error);
  return isPassingFault(error)
    ? answer(503, "unavailable", "The database cannot be written just now. Nothing was stored; try again.")
    : answer(500, "internal", "Ratchet failed on this request. Its log has the cause.");
}
