import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { eq } from "drizzle-orm";
import { expect, onTestFinished, test } from "vitest";
import { traces } from "@/db";
import { isTransientError } from "@/db/faults";
import { diagnoseStored } from "@/lib/diagnose/diagnosis/diagnose-stored";
import { scopedReader } from "@/lib/platform/access/scoped-reader";
import { isRefusal, Refusal } from "@/lib/platform/core/errors";
import { workerTask } from "@/lib/platform/core/workers";
import { AGENT, ok, openFixture } from "@/test/fixture";
import { packageRoot } from "../environment";
import { storeAt } from "../open-database";
import { outcomeOf, valueOrThrow } from "./outcome";
import { startWorkers } from "./start-workers";
import { TASKS } from "./tasks";

async function open(limits = undefined) {
  const fixture = await openFixture();
  onTestFinished(startWorkers(fixture.db.read, storeAt(fixture.folder, fixture.url), limits));
  return fixture;
}

test("every task is listed, with the module that exports it", async () => {
  const lib = path.join(packageRoot(), "lib");
  const declared = readdirSync(lib, { recursive: true })
    .filter((file) => /(?<!\.test)\.ts$/.test(file))
    .flatMap((file) => [
      ...readFileSync(path.join(lib, file), "utf8").matchAll(/\bworker(?:Task|Query)\(\s*"(\w+)"/g),
    ]);
  expect(Object.keys(TASKS).sort()).toEqual(["answerRoute", ...declared.map(([, name]) => name)].sort());
  for (const [name, load] of Object.entries(TASKS)) expect((await load())[name]).toBeTypeOf("function");
});

test("a query reads on a thread within its caller's scope, and in a transaction sees what that wrote", async () => {
  const fixture = await open();
  await fixture.ingest(ok({ id: "ours" }), ok({ id: "theirs", agentId: "other" }));
  const seenBy = async (db) =>
    (await diagnoseStored(db, ["ours", "theirs"])).diagnoses.map(({ traceId }) => traceId);
  const { read } = fixture.db;
  const limited = scopedReader(read, [AGENT]);

  read.select = () => expect.unreachable("It read on the main thread.");
  expect([await seenBy(read), await seenBy(limited)]).toEqual([["ours", "theirs"], ["ours"]]);
  delete read.select;

  await fixture.db.write(async (tx) => {
    await tx.delete(traces).where(eq(traces.id, "ours"));
    expect(await seenBy(tx)).toEqual(["theirs"]);
  });
});

test("a task that is not listed says so", async () => {
  await open();
  await expect(workerTask("unlisted", () => 1)()).rejects.toThrow('lists no module that exports "unlisted"');
});

test("a refusal and a transient fault are still known after they cross between threads", async () => {
  const crossed = (error) =>
    outcomeOf(Promise.reject(error))
      .then(structuredClone)
      .then(valueOrThrow)
      .catch((thrown) => thrown);
  const refusal = await crossed(new Refusal("not_found", "No such run."));
  expect([isRefusal(refusal), refusal.code, refusal.message]).toEqual([true, "not_found", "No such run."]);
  const cause = Object.assign(new Error("locked"), { code: "SQLITE_BUSY" });
  expect(isTransientError(await crossed(new Error("Failed query", { cause })))).toBe(true);
  expect(isTransientError(await crossed(new TypeError("A bug")))).toBe(false);
});
