import { once } from "node:events";
import { request } from "node:http";
import { json } from "node:stream/consumers";
import { ADMIN_KEY } from "../support/server";

/** Sends traces but for the last byte, and resolves once the server has begun on them. */
export async function openRequest(url, traces, { padding = 0 } = {}) {
  const body = " ".repeat(padding) + JSON.stringify(traces);
  const sending = request(`${url}/api/v1/traces`, {
    method: "POST",
    agent: false,
    headers: { authorization: `Bearer ${ADMIN_KEY}`, expect: "100-continue", connection: "keep-alive" },
  });
  const answer = once(sending, "response").then(async ([response]) => ({
    status: response.statusCode,
    retryAfter: response.headers["retry-after"],
    body: await json(response),
  }));
  await once(sending, "continue");
  sending.write(body.slice(0, -1));
  return { answer, finish: () => sending.end(body.slice(-1)) && answer };
}
