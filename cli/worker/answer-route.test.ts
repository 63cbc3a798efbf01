import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test, vi } from "vitest";
import * as importRoute from "@/app/api/v1/import/route";
import * as scoresRoute from "@/app/api/v1/scores/route";
import * as traceRoute from "@/app/api/v1/traces/[id]/route";
import * as tracesRoute from "@/app/api/v1/traces/route";
import { traces } from "@/db";
import { setCurrentDatabase } from "@/db/current";
import { createKey } from "@/lib/platform/access/create-key";
import { AGENT, ok, openFixture, times } from "@/test/fixture";
import { storeAt } from "../open-database";
import { startWorkers } from "./start-workers";

test("heavy requests are answered on threads, within their key's scope, and small ones are not", async () => {
  const fixture = await openFixture();
  const { db } = fixture;
  await fixture.ingest(ok({ id: "theirs", agentId: "other" }));
  const { key } = await createKey(fixture.context, { name: "team", role: "operator", agents: [AGENT] });
  setCurrentDatabase(db);
  onTestFinished(startWorkers(db.read, storeAt(fixture.folder, fixture.url)));
  async function call(route, path, { params = {}, headers = {}, ...init } = {}) {
    const sent = { ...init, headers: { authorization: `Bearer ${key}`, ...headers }, duplex: "half" };
    const response = await route(new Request(`http://localhost/api/v1${path}`, sent), { params });
    return { status: response.status, ...(await response.json()) };
  }
  const send = (body, headers = {}) => call(tracesRoute.POST, "/traces", { method: "POST", body, headers });
  const upload = (body) => call(importRoute.POST, "/import", { method: "POST", body });
  const get = (id) => call(traceRoute.GET, `/traces/${id}`, { params: { id } });
  const large = (agentId) => ok({ agentId, input: "x".repeat(60_000) });
  const batch = JSON.stringify([large("other"), ...times(20, () => large(AGENT))]);

  const writesHere = vi.spyOn(db, "write");
  const cutShort = new ReadableStream({ pull: (controller) => controller.error(new Error("Hung up")) });
  expect([
    await send(gzipSync(batch), { "content-encoding": "gzip" }),
    await send(batch.slice(0, -1)),
    await upload(JSON.stringify(ok({ id: "imported" }))),
    await upload(cutShort),
  ]).toMatchObject([
    { accepted: 20, rejected: [{ index: 0 }] },
    { status: 400, error: { message: expect.stringContaining("not valid JSON") } },
    { accepted: 1 },
    { status: 400, error: { message: expect.stringContaining("ended before it was complete") } },
  ]);
  const scores = JSON.stringify(times(2000, (value) => ({ traceId: "imported", name: `s${value}`, value })));
  expect(await call(scoresRoute.POST, "/scores", { method: "POST", body: scores })).toMatchObject({
    accepted: 2000,
  });
  expect([await get("imported"), await get("theirs")]).toMatchObject([{ id: "imported" }, { status: 404 }]);
  expect(writesHere).not.toHaveBeenCalled();

  let [small, isSending] = [0, true];
  const sending = send(batch).finally(() => (isSending = false));
  for (; isSending; small++) expect(await send(JSON.stringify(ok()))).toMatchObject({ accepted: 1 });
  expect(await sending).toMatchObject({ accepted: 20 });
  expect(writesHere).toHaveBeenCalled();
  expect(await db.read.select({ id: traces.id }).from(traces)).toHaveLength(42 + small);
}, 60_000);
