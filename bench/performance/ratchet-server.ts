import { randomUUID } from "node:crypto";
import path from "node:path";
import { packageRoot } from "@/cli/environment";
import { freePort } from "@/scripts/free-port.js";
import { launch, type ServerProcess } from "./server-process";

export interface RatchetServer extends ServerProcess {
  key: string;
  /** A Buffer or a stream is sent as it is, and anything else as JSON. It throws unless the status is 200. */
  api<Answer>(method: string, route: string, body?: unknown): Promise<Answer>;
}

/** Starts the production build. */
export async function startRatchet(
  dataDir: string,
  env: Record<string, string> = {},
): Promise<RatchetServer> {
  const [port, key] = [await freePort(), env.RATCHET_ADMIN_KEY ?? randomUUID()];
  const server = await launch({
    command: [process.execPath, path.join(packageRoot(), "dist/ratchet.js"), "serve"],
    env: {
      ...env,
      PORT: String(port),
      RATCHET_HOST: "127.0.0.1",
      RATCHET_DATA_DIR: dataDir,
      RATCHET_ADMIN_KEY: key,
    },
    port,
    healthPath: "/api/v1/health",
  });

  async function api<Answer>(method: string, route: string, body?: unknown): Promise<Answer> {
    const response = await fetch(`${server.url}/api/v1${route}`, {
      method,
      headers: { authorization: `Bearer ${key}`, "content-type": "application/json" },
      body: body instanceof Buffer || body instanceof ReadableStream ? body : JSON.stringify(body),
      duplex: "half",
    } as RequestInit);
    if (!response.ok) throw new Error(`${method} ${route}: ${response.status} ${await response.text()}`);
    return response.json();
  }
  return { ...server, key, api };
}
