import { unescape } from "node:querystring";
import { stringifyJson } from "@/lib/platform/core/json";
import { connectionFault, outboundRequest } from "@/lib/platform/core/outbound";
import { cut } from "@/lib/platform/core/text";
import { decodeText } from "@/lib/http/body";
import { UsageError } from "../run/usage-error";
import { parseOutput } from "./parse-output";
import { readAnswer } from "./read-answer";
import { MAX_OUTPUT_BYTES, MAX_OUTPUT_MB, type Target } from "./target";

function parseHeaders({ username, password }: URL, given: string[]): Record<string, string> {
  const headers = new Headers({ "content-type": "application/json" });
  if (username || password)
    headers.set(
      "authorization",
      `Basic ${Buffer.from(unescape(`${username}:${password}`)).toString("base64")}`,
    );
  for (const header of given) {
    const [, name = "", value = ""] = /^([^:]+):(.*)$/s.exec(header) ?? [];
    try {
      headers.set(name, value);
    } catch {
      throw new UsageError('--header must have the form "Name: value".');
    }
  }
  headers.append("baggage", "ratchet.eval=true");
  return Object.fromEntries(headers);
}

async function post(
  url: URL,
  sent: Record<string, string>,
  body: string,
  signal: AbortSignal,
): Promise<string> {
  // A kept connection that the server has just closed would fail a sound case.
  const response = await outboundRequest(url, { method: "POST", headers: sent, body, signal, reset: true });
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of response.body) {
    if ((bytes += chunk.length) > MAX_OUTPUT_BYTES) throw new Error(`the answer is over ${MAX_OUTPUT_MB} MB`);
    chunks.push(chunk);
  }
  const text = decodeText(Buffer.concat(chunks));
  const { statusCode, headers } = response;
  if (statusCode >= 300 || text === "")
    throw new Error(`status ${statusCode}, ${cut(text, 500) || "no body"}`);
  const answer = parseOutput(text);
  if (String(headers["content-type"]).startsWith("text/plain") && typeof answer !== "object")
    return stringifyJson(text);
  if (answer === undefined) throw new Error("the answer is neither JSON nor text/plain");
  return stringifyJson(answer);
}

export function httpTarget(address: string, givenHeaders: string[] = []): Target {
  if (!/^https?:\/\//i.test(address) || !URL.canParse(address)) {
    throw new UsageError("--url must be an http or https URL.");
  }
  const url = new URL(address);
  const headers = parseHeaders(url, givenHeaders);
  return {
    read: readAnswer,
    async ask({ input, config, history, caseId, timeoutMs }) {
      const body = stringifyJson({ input, config, turn: history.length + 1, history, caseId });
      // Or the first case would be timed with the loading of the client.
      await import("undici");
      const [signal, startedAt] = [AbortSignal.timeout(timeoutMs), performance.now()];
      const elapsed = (): number => Math.round(performance.now() - startedAt);
      try {
        const text = await post(url, headers, body, signal);
        return { lines: [{ text, at: elapsed() }], durationMs: elapsed() };
      } catch (cause) {
        const { message, code } = cause as NodeJS.ErrnoException;
        const error = signal.aborted
          ? `No answer within ${timeoutMs} ms.`
          : `The request to ${url.origin} failed: ${code ? connectionFault(cause, url) : message}`;
        return { lines: [], durationMs: elapsed(), exitInfo: { timedOut: signal.aborted }, error };
      }
    },
  };
}
