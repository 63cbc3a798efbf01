import path from "node:path";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { openDatabase, storeAt } from "@/cli/open-database";
import { destinations, integrations } from "@/db";
import { backUp, restore } from "@/db/backup";
import { connect } from "@/db/sqlite/connection";
import { addDestination } from "@/lib/platform/notify/add-destination";
import { deliverDue } from "@/lib/platform/notify/deliver-due";
import { destinationInput } from "@/lib/platform/notify/destination";
import { listDestinations } from "@/lib/platform/notify/find-destinations";
import { findRedactor, setRedactionRules } from "@/lib/platform/redaction/stored-rules";
import { getIntegration, setIntegration } from "@/lib/release/integrations";
import { openFixture, scratchFolder } from "@/test/fixture";
import { freshDatabaseUrl } from "@/test/postgres";
import { startReceiver } from "@/test/receiver";
import { columnsHolding, dumpTables, filesHolding } from "@/test/stored-text";
import { applySecretKey, forgetUnreadableSecrets, unreadableSecrets } from "./stored-secrets";

const [KEY, OTHER] = ["a phrase of more than 32 characters", "ü".repeat(32)];
const SECRET = "ZQ7-marker-of-a-secret";
const PLAIN = /ZQ7|whsec_/;
const GITHUB = { token: SECRET, baseUrl: "https://github.invalid" };

function setKeys(key = "", previous = "") {
  vi.stubEnv("RATCHET_SECRET_KEY", key);
  vi.stubEnv("RATCHET_PREVIOUS_SECRET_KEY", previous);
}
afterEach(() => vi.unstubAllEnvs());

async function withSecrets(url = "https://hooks.invalid") {
  const fixture = await openFixture();
  for (const target of [
    { kind: "slack", url: `${url}/services/${SECRET}` },
    { kind: "telegram", url, botToken: `1:${SECRET}`, chatId: 1 },
    { kind: "webhook", url: `${url}/?token=${SECRET}` },
  ])
    await addDestination(fixture.context, destinationInput.parse({ name: target.kind, ...target }));
  await setIntegration(fixture.context, "github", GITHUB);
  await setIntegration(fixture.context, "model", { provider: "openai", model: "small", apiKey: SECRET });
  await setRedactionRules(fixture.context, { presets: ["emails"], patterns: [] });
  return fixture;
}

const markIn = async (db) => (await findRedactor(db.read)).text("mia@example.com");

test("secrets are used as they were given, and no table holds one, even if a receiver echoes it", async () => {
  const receiver = await startReceiver((request) => ({ status: 404, body: `No ${request.path}` }));
  onTestFinished(receiver.close);
  setKeys(KEY);
  const fixture = await withSecrets(receiver.url);
  await fixture.propose();
  await deliverDue(fixture.db, "http://ratchet.invalid", () => fixture.now);
  expect(receiver.requests.map((request) => request.path.includes(SECRET))).toEqual([true, true, true]);
  expect(await columnsHolding(fixture, /HTTP 404/)).toContain("deliveries.error");
  expect(await columnsHolding(fixture, PLAIN)).toEqual([]);
});

test("a key encrypts what is stored already, and leaves no copy in the file", async () => {
  const fixture = await withSecrets();
  expect(await columnsHolding(fixture, PLAIN)).toEqual(["destinations.target", "integrations.value"]);
  if (!fixture.url) {
    // The first release left what it deleted in the file.
    const old = connect(path.join(fixture.folder, "ratchet.db"));
    old.exec(
      `insert into integrations values ('old', '${SECRET.repeat(2000)}'); delete from integrations where name = 'old'`,
    );
    old.close();
  }
  setKeys(KEY);
  expect([await applySecretKey(fixture.db), await applySecretKey(fixture.db)]).toEqual([6, 0]);
  expect(await columnsHolding(fixture, PLAIN)).toEqual([]);
  expect(filesHolding(fixture, PLAIN)).toEqual([]);
  expect(await getIntegration(fixture.db.read, "github")).toEqual(GITHUB);
});

test("a wrong or missing key changes nothing, and the previous key changes or removes it", async () => {
  setKeys(KEY);
  const fixture = await withSecrets();
  const [before, mark] = [await dumpTables(fixture), await markIn(fixture.db)];
  for (const [key, message] of [
    [OTHER, "RATCHET_SECRET_KEY is not the key"],
    ["", "RATCHET_SECRET_KEY is not set"],
  ]) {
    setKeys(key);
    await expect(applySecretKey(fixture.db)).rejects.toThrow(message);
    await expect(listDestinations(fixture.db.read)).rejects.toThrow(message);
  }
  expect(await dumpTables(fixture)).toEqual(before);

  for (const [key, previous] of [
    [OTHER, KEY],
    ["", OTHER],
  ]) {
    setKeys(key, previous);
    expect(await applySecretKey(fixture.db)).toBe(6);
    setKeys(key);
    expect([await getIntegration(fixture.db.read, "github"), await markIn(fixture.db)]).toEqual([
      GITHUB,
      mark,
    ]);
  }
});

test("a secret that is moved to another row is not read", async () => {
  setKeys(KEY);
  const { db } = await withSecrets();
  const [{ target }] = await db.read.select().from(destinations);
  await db.write(async (tx) => void (await tx.update(destinations).set({ target })));
  expect(await unreadableSecrets(db.read)).toHaveLength(2);
});

test("after a lost key, only what it encrypted is removed, and redaction stays on", async () => {
  setKeys(KEY);
  const fixture = await withSecrets();
  setKeys(OTHER);
  await setIntegration(fixture.context, "github", GITHUB);
  await forgetUnreadableSecrets(fixture.context);
  expect(await applySecretKey(fixture.db)).toBe(0);
  const names = (await fixture.db.read.select().from(integrations)).map(({ name }) => name);
  expect(names.sort()).toEqual(["github", "mark_key", "redaction"]);
  expect(await markIn(fixture.db)).toMatch(/^redacted_email_/);
});

test("a backup is made and restored without the key, and read with it", async () => {
  setKeys(KEY);
  const fixture = await withSecrets();
  const [folder, url] = [scratchFolder(), await freshDatabaseUrl()];
  const file = path.join(folder, "backup.db");
  setKeys();
  await backUp(storeAt(fixture.folder, fixture.url), file);
  await restore(storeAt(folder, url), file, true);
  expect(filesHolding({ folder }, PLAIN)).toEqual([]);
  setKeys(KEY);
  const db = await openDatabase(folder, url);
  onTestFinished(() => db.close());
  expect(await getIntegration(db.read, "github")).toEqual(GITHUB);
});
