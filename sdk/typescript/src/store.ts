import type { Call, Connection, Reply } from "./connection.js";
import { errorText } from "./error-text.js";
import { backoffMs, pause, waitAtMost } from "./timing.js";
import type { Warnings } from "./warnings.js";

const LONGEST_RETRY_AFTER_MS = 5000;

/**
 * Makes a one-off call. A failure becomes a warning and `false`. The call is built in here, since encoding
 * what a user passed can throw.
 */
export async function store(
  what: string,
  buildCall: () => Call,
  { connection, warnings }: { connection: Connection; warnings: Warnings },
  attempts = 1,
): Promise<boolean> {
  const problem = await deliver(buildCall, connection, attempts).catch(errorText);
  if (problem !== undefined) warnings.warn("refused", `Could not store ${what} (${problem}).`);
  return problem === undefined;
}

async function deliver(
  buildCall: () => Call,
  connection: Connection,
  attempts: number,
): Promise<string | undefined> {
  if (connection.closed) return "the client is closed";
  const call = buildCall();
  const replying = callUpTo(attempts, call, connection);
  // The call has a timeout of its own, but would not keep the process alive for its answer.
  await waitAtMost(Infinity, replying);
  const { ok, problem } = await replying;
  return ok ? undefined : `${call.method} ${call.path}: ${problem}`;
}

async function callUpTo(attempts: number, call: Call, connection: Connection): Promise<Reply> {
  for (let attempt = 1; ; attempt++) {
    const reply = await connection.call(call);
    if (!reply.transient || attempt === attempts || reply.retryAfterMs > LONGEST_RETRY_AFTER_MS) return reply;
    await pause(Math.max(reply.retryAfterMs, backoffMs(attempt)));
    if (connection.closed) return reply;
  }
}
