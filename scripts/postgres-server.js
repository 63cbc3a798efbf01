import { execFileSync, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { chownSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { freePort } from "./free-port.js";
import { postgresBin } from "./postgres-binaries.js";

/** PostgreSQL refuses to run as root. */
const NOBODY = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : undefined;
/** Plain "C" would lower the case of ASCII only, unlike a real installation. */
const LOCALE = process.platform === "linux" ? "C.UTF-8" : "en_US.UTF-8";

function whenReady(child) {
  let log = "";
  return new Promise((resolve, reject) => {
    child.stderr.on("data", (text) => {
      log = (log + text).slice(-10_000);
      if (log.includes("ready to accept connections")) resolve();
    });
    child.on("error", reject);
    child.on("close", () => reject(new Error(`PostgreSQL did not start:\n${log}`)));
  });
}

/**
 * Starts a PostgreSQL of its own, in a temporary folder and on a free loopback port. `files` go into its data
 * folder, by name.
 */
export async function startPostgres({ fsync = false, files = {} } = {}) {
  const folder = mkdtempSync(path.join(tmpdir(), "ratchet-postgres-"));
  const [port, password] = [await freePort(), randomUUID()];
  const options = { ...NOBODY, cwd: folder, env: { PATH: process.env.PATH, LC_ALL: LOCALE } };
  const settings = Object.entries({
    port,
    listen_addresses: "127.0.0.1",
    unix_socket_directories: "",
    lc_messages: "C",
    fsync,
    full_page_writes: fsync,
  }).flatMap(([name, value]) => ["-c", `${name}=${value}`]);

  let child, exited;
  const postgres = {
    url: `postgres://ratchet:${password}@127.0.0.1:${port}/postgres`,
    start() {
      child = spawn(path.join(postgresBin, "postgres"), ["-D", "data", ...settings], options);
      exited = new Promise((resolve) => child.on("close", resolve));
      return whenReady(child);
    },
    /** SIGINT is an orderly shutdown, and SIGQUIT is as a crash. */
    async stop(signal) {
      child?.kill(signal);
      await exited;
    },
    async remove() {
      await postgres.stop("SIGQUIT");
      process.off("exit", abandon);
      abandon();
    },
  };
  function abandon() {
    child?.kill("SIGQUIT");
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
  process.on("exit", abandon);

  writeFileSync(path.join(folder, "password"), password);
  if (NOBODY)
    for (const name of [".", "password"]) chownSync(path.join(folder, name), NOBODY.uid, NOBODY.gid);
  execFileSync(
    path.join(postgresBin, "initdb"),
    ["-D", "data", "-U", "ratchet", "-A", "password", "--pwfile=password", "-E", "UTF8", "--no-sync"],
    options,
  );
  for (const [name, text] of Object.entries(files)) {
    const file = path.join(folder, "data", name);
    writeFileSync(file, text, { mode: 0o600 });
    if (NOBODY) chownSync(file, NOBODY.uid, NOBODY.gid);
  }
  await postgres.start();
  return postgres;
}
