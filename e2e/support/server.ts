import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";

export const ROOT = path.join(import.meta.dirname, "../..");
export const CLI = process.env.E2E_CLI ?? path.join(ROOT, "dist/ratchet.js");
export const ADMIN_KEY = "admin-key-for-tests";

/** The environment without the developer's own settings, so that no test reaches their services. */
export const CLEAN_ENV = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(RATCHET|ANTHROPIC|OPENAI|OTEL)_/.test(name)),
);

export const makeFolder = () => mkdtempSync(path.join(tmpdir(), "ratchet-e2e-"));
export const removeFolder = (folder) => rmSync(folder, { recursive: true, force: true });

/** Starts the production build, as a user would, on a free port. */
export async function startServer(dataDir, { cli = CLI, command = "serve", env = {} } = {}) {
  const child = spawn(process.execPath, [cli, command], {
    env: { ...CLEAN_ENV, PORT: "0", RATCHET_DATA_DIR: dataDir, RATCHET_ADMIN_KEY: ADMIN_KEY, ...env },
  });
  const exited = once(child, "exit");
  let output = "";
  const link = await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (text) => {
        output += text;
        const found = /(http:\S+token=\S+)\n/.exec(output);
        if (found) resolve(found[1]);
      });
    }
    exited.then(() => reject(new Error(`The server did not start:\n${output}`)));
  });

  const url = new URL(link).origin;
  return {
    url,
    link,
    pid: child.pid,
    api: client(url, ADMIN_KEY),
    output: () => output,
    async stop(signal = "SIGTERM") {
      child.kill(signal);
      return (await exited)[0];
    },
  };
}

/** `call` gives the status and body. The verbs give the body, and throw unless the status is 200. */
export function client(url, key) {
  async function call(method, route, body, headers = {}) {
    const isRaw = typeof body === "string" || body instanceof Uint8Array || body instanceof ReadableStream;
    const response = await fetch(
      url + (/^\/(api|v1|ofrep|metrics)\b/.test(route) ? route : `/api/v1${route}`),
      {
        method,
        headers: {
          "content-type": "application/json",
          ...(key && { authorization: `Bearer ${key}` }),
          ...headers,
        },
        body: isRaw ? body : JSON.stringify(body),
        duplex: "half",
      },
    );
    const text = await response.text();
    const isJson = response.headers.get("content-type")?.startsWith("application/json");
    return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text };
  }
  const verb = (method) => async (route, body) => {
    const answer = await call(method, route, body);
    if (answer.status !== 200)
      throw new Error(`${method} ${route}: ${answer.status} ${JSON.stringify(answer.body)}`);
    return answer.body;
  };
  return {
    call,
    get: verb("GET"),
    post: verb("POST"),
    put: verb("PUT"),
    patch: verb("PATCH"),
    delete: verb("DELETE"),
  };
}
