const TRANSIENT_CODES =
  /^(SQLITE_(BUSY|LOCKED|FULL|IOERR|ABORT)|E(CONN\w+|PIPE|TIMEDOUT|HOSTUNREACH|NOTFOUND|AI_AGAIN)$|(08|53|57|58)\w{3}$|55P03|25P03|25006|40001|40P01)/;
/** The PostgreSQL driver gives these no code. */
const TRANSIENT_MESSAGES =
  /^(Connection terminated|Client has encountered a connection error|Client was closed|timeout exceeded when trying to connect)/;

/** A database that is locked, full, restarting or out of reach: worth another try, unlike a bug. */
export function isTransientError(error: unknown): boolean {
  if (typeof error !== "object" || error === null) return false;
  const { code, message, cause } = error as { code?: unknown; message?: unknown; cause?: unknown };
  return (
    TRANSIENT_CODES.test(String(code)) || TRANSIENT_MESSAGES.test(String(message)) || isTransientError(cause)
  );
}
