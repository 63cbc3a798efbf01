import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { postgresBin } from "@/scripts/postgres-binaries.js";
import { startPostgres } from "@/scripts/postgres-server.js";
import { scratchFolder } from "@/test/fixture";
import { query } from "@/test/postgres";
import { withConnection } from "./maintenance";
import { planSsl } from "./ssl";

const MODES = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"];
const IS_ENCRYPTED = "select ssl::text from pg_stat_ssl where pid = pg_backend_pid()";

function selfSigned(folder, name, subject) {
  const [cert, key] = ["crt", "key"].map((end) => path.join(folder, `${name}.${end}`));
  const options = `req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN=${subject}`;
  execFileSync("openssl", [...options.split(" "), "-out", cert, "-keyout", key], { stdio: "pipe" });
  return { cert, key };
}

test("each sslmode connects, encrypts and refuses where psql does", { timeout: 90_000 }, async () => {
  const home = scratchFolder();
  const [own, other] = [selfSigned(home, "own", "127.0.0.1"), selfSigned(home, "other", "by_cert")];
  const postgres = await startPostgres({
    files: {
      "server.crt": readFileSync(own.cert),
      "server.key": readFileSync(own.key),
      "clients.crt": readFileSync(other.cert),
      "postgresql.auto.conf": "ssl = on\nssl_ca_file = 'clients.crt'",
      "pg_hba.conf": [
        "host all ratchet all password",
        "hostssl all encrypted all trust",
        "hostnossl all plain all trust",
        "hostssl all by_cert all cert",
      ].join("\n"),
    },
  });
  onTestFinished(postgres.remove);
  onTestFinished(() => vi.unstubAllEnvs());
  await query(postgres.url, "create user encrypted; create user plain; create user by_cert");

  const seen = new Set();
  async function compare(search, env = {}, parts = {}) {
    const url = Object.assign(new URL(postgres.url), { search, ...parts }).href;
    vi.unstubAllEnvs();
    for (const [name, value] of Object.entries({ HOME: home, ...env })) vi.stubEnv(name, value);
    const psql = spawnSync(path.join(postgresBin, "psql"), ["-XwAtc", IS_ENCRYPTED, url], {
      encoding: "utf8",
    });
    const ours = await withConnection(
      url,
      async (client) => (await client.query(IS_ENCRYPTED)).rows[0].ssl,
    ).catch(() => "refused");
    expect(ours, JSON.stringify([search, env, parts])).toBe(psql.stdout.trim() || "refused");
    seen.add(ours);
  }

  for (const mode of [...MODES, "unknown"]) {
    for (const root of ["", own.cert, other.cert, `${home}/missing.crt`])
      await compare(`sslmode=${mode}${root && `&sslrootcert=${root}`}`);
    await compare("", { PGSSLMODE: mode, PGSSLROOTCERT: own.cert }, { hostname: "localhost" });
    for (const username of ["encrypted", "plain"]) await compare(`sslmode=${mode}`, {}, { username });
  }
  await compare("");
  await compare("ssl=true");
  await compare("sslmode=require", { PGSSLMODE: "disable" });
  await compare("", {}, { username: "by_cert" });
  await compare("", { PGSSLCERT: other.cert, PGSSLKEY: other.key }, { username: "by_cert" });
  expect(seen).toEqual(new Set(["true", "false", "refused"]));
});

test("with no root certificate, both verifying modes check the name against Node's authorities", () => {
  for (const mode of ["verify-ca", "verify-full"]) {
    const { choices, connectionString } = planSsl(`postgres://db.test/r?sslmode=${mode}&a=b`, {
      HOME: scratchFolder(),
    });
    expect([connectionString, choices]).toMatchObject([
      "postgres://db.test/r?a=b",
      [{ rejectUnauthorized: true }],
    ]);
    expect(choices[0].checkServerIdentity("db.test", { subject: { CN: "other.test" } })).toBeInstanceOf(
      Error,
    );
  }
});
