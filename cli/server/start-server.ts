import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { createRequire } from "node:module";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { setFlagsFromString } from "node:v8";
import type createNextServer from "next";
import type { Database } from "@/db";
import type { Store } from "@/db/backup";
import { setCurrentDatabase } from "@/db/current";
import { configWatch } from "@/lib/agents/configs/config-watch";
import { PAGE_URL_HEADER } from "@/lib/http/local-path";
import { escapeFlagKey } from "@/lib/http/ofrep";
import { settleSpans } from "@/lib/intake/otlp/settle-spans";
import { startBackground } from "@/lib/loop/background";
import { packageRoot, readEnvironment } from "../environment";
import { startWorkers } from "../worker/start-workers";
import { directListener } from "./direct-routes";

const UPLOAD_MS = 3_600_000;
const DRAIN_MS = 10_000;

export interface RunningServer {
  url: string;
  /** Answers the requests under way, then stops. */
  close(): Promise<void>;
}

export async function startServer(
  db: Database,
  store: Store,
  host: string,
  port: number,
  dev = false,
): Promise<RunningServer> {
  setCurrentDatabase(db);
  const stopWorkers = startWorkers(db.read, store);
  // By default V8 lets the heap grow fourfold between collections, which doubles peak memory under load.
  setFlagsFromString("--heap-growing-percent=50");
  // The threads keep the cores busy, and each would wait for the helpers of its collections to get one.
  setFlagsFromString("--no-parallel-scavenge");
  Object.assign(process.env, {
    NODE_ENV: dev ? "development" : "production",
    NEXT_TELEMETRY_DISABLED: "1",
    // Next's colours would show as escapes.
    NO_COLOR: "1",
    RATCHET_ROOT: packageRoot(),
  });
  // Loaded only now, since Next and React read NODE_ENV as they load. A build has its own copy of them.
  const from = path.join(packageRoot(), dev ? "" : ".next/server", path.sep);
  const next = createRequire(from)("next") as typeof createNextServer;
  const app = next({ dev, dir: packageRoot(), hostname: host, port, webpack: true, quiet: true });
  await app.prepare();
  const handle = app.getRequestHandler();

  // Longer than the idle time of common proxies, which would otherwise reuse a socket as it closes.
  const server = createServer(
    { keepAliveTimeout: 65_000, requestTimeout: UPLOAD_MS },
    async (request, response) => {
      setSecurityHeaders(request, response, dev);
      request.url = await escapeFlagKey(db.read, request.url!);
      void (directListener(request) ?? handle)(request, response);
    },
  );
  await listen(server, host, port);

  const shownHost =
    host === "0.0.0.0" || host === "::" ? "127.0.0.1" : host.includes(":") ? `[${host}]` : host;
  const url = `http://${shownHost}:${(server.address() as AddressInfo).port}`;
  process.env.RATCHET_PUBLIC_URL ||= url;
  const { RATCHET_RETENTION_DAYS: days, RATCHET_ARCHIVE_DIR: archiveDir } = readEnvironment();
  const stopBackground = startBackground(db, { retention: { days, archiveDir }, settleSpans });
  return {
    url,
    async close() {
      configWatch(db).close();
      await Promise.all([drain(server), stopBackground()]);
      await stopWorkers();
    },
  };
}

async function listen(server: Server, host: string, port: number): Promise<void> {
  try {
    await once(server.listen(port, host), "listening");
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    throw new Error(
      code === "EADDRINUSE"
        ? `Port ${port} is in use. Set PORT to another.`
        : `Cannot listen on ${host}:${port}: ${message}`,
      { cause },
    );
  }
}

async function drain(server: Server): Promise<void> {
  const sweep = setInterval(() => server.closeIdleConnections(), 50);
  const giveUp = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
  await once(server.close(), "close");
  clearInterval(sweep);
  clearTimeout(giveUp);
}

function setSecurityHeaders(request: IncomingMessage, response: ServerResponse, dev: boolean): void {
  response.setHeader("x-content-type-options", "nosniff");
  if (/^\/(api|v1|ofrep)\//.test(request.url ?? "")) return;

  const policy = [
    "default-src 'self'",
    `script-src 'self' 'nonce-${randomBytes(16).toString("base64")}'${dev ? " 'unsafe-eval'" : ""}`,
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data:",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join("; ");
  // Next takes the nonce for its own scripts from the request's header.
  request.headers["content-security-policy"] = policy;
  request.headers[PAGE_URL_HEADER] = request.url;
  response.setHeader("content-security-policy", policy);
  response.setHeader("referrer-policy", "same-origin");
}
