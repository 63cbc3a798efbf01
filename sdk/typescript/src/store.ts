import type { Call, Connection } from "./connection.js";
import { errorText } from "./error-text.js";
import { waitAtMost } from "./timing.js";
import type { Warnings } from "./warnings.js";

/**
 * Makes a one-off call. A failure becomes a warning and `false`. The call is built in here, since encoding
 * what a user passed can throw.
 */
export async function store(
  what: string,
  buildCall: () => Call,
  { connection, warnings }: { connection: Connection; warnings: Warnings },
): Promise<boolean> {
  const problem = await attempt(buildCall, connection).catch(errorText);
  if (problem !== undefined) warnings.warn("refused", `Could not store ${what} (${problem}).`);
  return problem === undefined;
}

async function attempt(buildCall: () => Call, connection: Connection): Promise<string | undefined> {
  if (connection.closed) return "the client is closed";
  const call = buildCall();
  const replying = connection.call(call);
  // The call has a timeout of its own, but would not keep the process alive for its answer.
  await waitAtMost(Infinity, replying);
  const { ok, problem } = await replying;
  return ok ? undefined : `${call.method} ${call.path}: ${problem}`;
}
