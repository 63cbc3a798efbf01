import { isTransientError } from "@/db/faults";
import { isRefusal, STATUS_BY_CODE } from "@/lib/platform/core/errors";
import { logFault } from "@/lib/platform/core/log";

function answer(status: number, code: string, message: string): Response {
  const headers = new Headers({ "cache-control": "no-store" });
  if (status === 401) headers.set("www-authenticate", "Bearer");
  if (status === 503 || status === 429) headers.set("retry-after", "1");
  return Response.json({ error: { code, message } }, { status, headers });
}

export function errorResponse(error: unknown): Response {
  if (isRefusal(error)) return answer(STATUS_BY_CODE[error.code], error.code, error.message);
  logFault(error, "A request failed");
  return isTransientError(error)
    ? answer(
        503,
        "unavailable",
        "The database is not available just now. Try again: what is sent twice counts once.",
      )
    : answer(500, "internal", "Ratchet failed on this request. Its log has the cause.");
}
