import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { stringifyJson } from "@/lib/platform/core/json";
import { cut } from "@/lib/platform/core/text";
import { decodeText } from "@/lib/http/body";
import { UsageError } from "../run/usage-error";
import { parseOutput } from "./parse-output";
import { readAnswer } from "./read-answer";
import { MAX_OUTPUT_BYTES, MAX_OUTPUT_MB, type Target } from "./target";

function parseHeaders(given: string[]): Record<string, string> {
  const headers = new Headers({ "content-type": "application/json" });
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

// Not fetch, which gives up after five minutes whatever the timeout.
async function post(url: URL, options: http.RequestOptions, body: string): Promise<string> {
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    (url.protocol === "https:" ? https : http).request(url, options, resolve).on("error", reject).end(body);
  });
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of response) {
    if ((bytes += chunk.length) > MAX_OUTPUT_BYTES) throw new Error(`the answer is over ${MAX_OUTPUT_MB} MB`);
    chunks.push(chunk);
  }
  const text = decodeText(Buffer.concat(chunks));
  const { statusCode = 0, headers } = response;
  if (statusCode >= 300 || text === "")
    throw new Error(`status ${statusCode}, ${cut(text, 500) || "no body"}`);
  const answer = parseOutput(text);
  if (headers["content-type"]?.startsWith("text/plain") && typeof answer !== "object")
    return stringifyJson(text);
  if (answer === undefined) throw new Error("the answer is neither JSON nor text/plain");
  return stringifyJson(answer);
}

export function httpTarget(address: string, givenHeaders: string[] = []): Target {
  if (!/^https?:\/\//i.test(address) || !URL.canParse(address)) {
    throw new UsageError("--url must be an http or https URL.");
  }
  const [url, headers] = [new URL(address), parseHeaders(givenHeaders)];
  return {
    read: readAnswer,
    async ask({ input, config, history, caseId, timeoutMs }) {
      const body = stringifyJson({ input, config, turn: history.length + 1, history, caseId });
      const [signal, startedAt] = [AbortSignal.timeout(timeoutMs), performance.now()];
      const elapsed = (): number => Math.round(performance.now() - startedAt);
      try {
        // A kept connection that the server has just closed would fail a sound case.
        const text = await post(url, { method: "POST", headers, signal, agent: false }, body);
        return { lines: [{ text, at: elapsed() }], durationMs: elapsed() };
      } catch (cause) {
        const { message, code } = cause as NodeJS.ErrnoException;
        const error = signal.aborted
          ? `No answer within ${timeoutMs} ms.`
          : `The request to ${url.origin} failed: ${message || code}`;
        return { lines: [], durationMs: elapsed(), exitInfo: { timedOut: signal.aborted }, error };
      }
    },
  };
}
