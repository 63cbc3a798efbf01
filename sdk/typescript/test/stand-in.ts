import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished, vi } from "vitest";
import { Ratchet } from "../src/index.js";
import { parseJson, stringifyJson } from "../src/json.js";

export const until = (check) => vi.waitFor(check, { timeout: 8000, interval: 10 });

export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}

/** A loopback server that speaks the SDK's routes. `fault` may answer first, or say "hang" or "reset". */
export async function standIn(config) {
  // A later stand-in may get the same port, and must not meet this one's cached config.
  const cacheHome = mkdtempSync(join(tmpdir(), "ratchet-sdk-"));
  process.env.XDG_CACHE_HOME = cacheHome;
  onTestFinished(() => rmSync(cacheHome, { recursive: true }));
  const server = {
    url: "",
    deployment: config ? { stable: { version: 1, config }, candidate: null } : null,
    trigger: null,
    fault: () => undefined,
    /** Unless set, it ignores a poll's wish to wait, as an older server does. */
    holdsPolls: false,
    held: 0,
    requests: [],
    traces: [],
    starts: [],
    reports: [],
    patches: [],
    outcomes: [],
    warnings: [],
    count: (route) => server.requests.filter((request) => request.route === route).length,
    bodies: (route) => server.requests.filter((request) => request.route === route).map(({ body }) => body),
    rollOut(config, share) {
      server.deployment.candidate = { version: 2, config, share, rolloutId: "r1" };
    },
    client(options) {
      const ratchet = new Ratchet({
        url: server.url,
        key: "test-key",
        pollIntervalMs: 20,
        startupWaitMs: 8000,
        onError: (warning) => server.warnings.push(`${warning.code}: ${warning.message}`),
        ...options,
      });
      onTestFinished(() => ratchet.close(0));
      return ratchet;
    },
  };

  function answer({ route, path, body, headers }) {
    switch (route) {
      case "GET config": {
        if (!server.deployment) return { status: 404 };
        const { stable, candidate } = server.deployment;
        const etag = `"${stable.version}-${candidate?.version}-${candidate?.share}"`;
        return headers["if-none-match"] === etag
          ? { status: 304 }
          : { body: server.deployment, headers: { etag } };
      }
      case "PUT config":
        if (server.deployment) return { status: 409 };
        server.deployment = { stable: { version: 1, config: body.config }, candidate: null };
        return {};
      case "POST traces":
        server.traces.push(...body.traces);
        return { body: { accepted: body.traces.length, duplicates: 0, rejected: [] } };
      case "POST run-starts":
        server.starts.push(...body.runs);
        return {};
      case "POST reports":
        server.reports.push(body);
        return {};
      case "POST patches":
        server.patches.push(body);
        return {};
      case "PUT outcome":
        if (!server.traces.some(({ id }) => path === `/api/v1/traces/${id}/outcome`)) return { status: 404 };
        server.outcomes.push(body);
        return {};
      case "POST scores":
      case "PUT tools":
        return {};
      case "POST feedback":
        return server.traces.some(({ id }) => id === body.traceId) ? {} : { status: 404 };
      case "GET trigger":
        return { body: { trigger: server.trigger } };
    }
  }

  const http = createServer(async (incoming, response) => {
    const raw = await text(incoming).catch(() => "");
    const request = {
      route: `${incoming.method} ${incoming.url.split("/").at(-1)}`,
      path: incoming.url,
      headers: incoming.headers,
      body: raw ? parseJson(raw) : undefined,
      bytes: Buffer.byteLength(raw),
      at: performance.now(),
    };
    server.requests.push(request);
    let reply = server.fault(request) || answer(request);
    if (server.holdsPolls && request.headers.prefer) {
      server.held++;
      for (; reply.status === 304 && !incoming.socket.destroyed; reply = answer(request)) await sleep(5);
      server.held--;
    }
    if (reply === "hang") return;
    if (reply === "reset") return incoming.socket.destroy();
    response.writeHead(reply.status ?? 200, reply.headers).end(stringifyJson(reply.body ?? {}));
  });
  await once(http.listen(0, "127.0.0.1"), "listening");
  server.url = `http://127.0.0.1:${http.address().port}`;
  onTestFinished(() => {
    http.close();
    http.closeAllConnections();
  });
  return server;
}

/** A fault that gives these replies to a route in turn, and then stands aside. */
export const inTurn =
  (route, ...replies) =>
  (request) =>
    request.route === route && replies.shift();
