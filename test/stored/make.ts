// Writes the stored database of the present format: `npx tsx test/stored/make.ts`. Run it once for each new
// format. It refuses to write a released one again: every later release must open that as it is.
import assert from "node:assert";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { openDatabase, storeAt } from "@/cli/open-database";
import { backgroundFailures, erasures, personLogins, tombstones, waitingContent } from "@/db";
import { backUp } from "@/db/backup";
import { connect } from "@/db/sqlite/connection";
import { formatVersion } from "@/db/sqlite/migrate";
import { registerConfig } from "@/lib/agents/configs/register-config";
import { updateSettings } from "@/lib/agents/settings/update-settings";
import { registerTools, toolsInput } from "@/lib/diagnose/diagnosis/tools";
import { judgeInput } from "@/lib/diagnose/judges/judge";
import { replaceSuite } from "@/lib/evaluate/edit-suite";
import { resultSchema } from "@/lib/evaluate/result";
import { addFeedback } from "@/lib/intake/add-feedback";
import { ingestTraces } from "@/lib/intake/ingest-traces";
import { ingestSpans } from "@/lib/intake/otlp/ingest-spans";
import { diagnoseNext } from "@/lib/loop/diagnose-next";
import { addJudge } from "@/lib/loop/judges/edit-judges";
import { judgeLiveRuns } from "@/lib/loop/judges/judge-live-runs";
import { feedbackInput } from "@/lib/observe/feedback/feedback";
import { setPrices } from "@/lib/observe/prices/set-prices";
import { createKey } from "@/lib/platform/access/create-key";
import { startLogin } from "@/lib/platform/access/logins";
import { modelSettings } from "@/lib/platform/models/settings";
import { addDestination } from "@/lib/platform/notify/add-destination";
import { destinationInput } from "@/lib/platform/notify/destination";
import { requestSuggestion } from "@/lib/propose/suggestions/request-suggestion";
import { setIntegration } from "@/lib/release/integrations";
import { attachGate } from "@/lib/release/patches/attach-gate";
import { proposePatch } from "@/lib/release/patches/propose-patch";
import { rejectPatch } from "@/lib/release/patches/reject-patch";
import { advanceDueReleases } from "@/lib/release/rollouts/advance-due-releases";
import { approvePatch } from "@/lib/release/rollouts/approve-patch";
import { otlpRequest, span } from "../otlp";
import { AGENT, CONFIG, failed, ok, START, times } from "../runs";
import { viewsOf } from "./views";

const folder = mkdtempSync(path.join(tmpdir(), "ratchet-stored-"));
const db = await openDatabase(folder);
let now = START;
const at = () => ({ db, actor: "simulation", now: (now += 1000) });
const propose = (set) =>
  proposePatch(at(), "person", { agentId: AGENT, title: "A change", rationale: "A reason", set });
const pairs = (count, candidate, versions) =>
  times(count, () => [ok({ configVersion: versions[0] }), candidate({ configVersion: versions[1] })]).flat();

await startLogin(db, "cookie", (await createKey(at(), { name: "on call", role: "operator" })).id, now);
await addDestination(
  at(),
  destinationInput.parse({ kind: "webhook", name: "Pager", url: "http://127.0.0.1:9/hook" }),
);
await setIntegration(
  at(),
  "model",
  modelSettings.parse({ provider: "openai-compatible", model: "local", baseUrl: "http://127.0.0.1:9/v1" }),
);
await setPrices(at(), [{ model: "large", inputUsdPerMillion: 1.5, outputUsdPerMillion: 6 }]);
await registerConfig(at(), AGENT, CONFIG);
await registerTools(
  at(),
  AGENT,
  toolsInput.parse({ tools: [{ name: "find", inputSchema: { type: "object", required: ["id"] } }] }).tools,
);
await addJudge(
  at(),
  AGENT,
  judgeInput.parse({
    name: "greets",
    definition: { kind: "contains", text: "Hello" },
    enabled: true,
    counts: false,
    sampleRate: 1,
  }),
);
await updateSettings(at(), AGENT, { model: { editablePaths: ["/prompt"] }, budget: { preset: "strict" } });
await replaceSuite(at(), AGENT, [{ id: "greeting", input: "Hi", hint: "Hello" }]);

const steps = [
  {
    kind: "llm",
    name: "reply",
    model: "large",
    durationMs: 60,
    usage: { inputTokens: 120, outputTokens: 9 },
  },
  { kind: "tool", name: "find", durationMs: 20.5, input: {}, output: "Grüße 😀" },
];
await ingestTraces(at(), [
  ok({ id: "detailed", sessionId: "s", input: { text: "Hi" }, steps }),
  ...times(40, ok({ configVersion: 1 })),
  ...times(12, failed({ configVersion: 1 })),
]);
await rejectPatch(at(), (await propose({ retryLimit: 9 })).id, "Too many");

const kept = await propose({ prompt: "Be kind." });
const results = [resultSchema.parse({ id: "greeting", output: "Hello", score: { pass: true } })];
await attachGate(at(), kept.id, {
  suite: AGENT,
  first: { base: results, candidate: results },
  reruns: { base: [], candidate: [] },
});
await approvePatch(at(), kept.id, 0.5, { prove: false });
await ingestTraces(at(), pairs(200, ok, [1, 2]));
while (await diagnoseNext(at()));
await advanceDueReleases(at());
await approvePatch(at(), (await propose({ prompt: "Be curt." })).id, 0.5);
await ingestTraces(at(), pairs(8, failed, [2, 3]));
await approvePatch(at(), (await propose({ prompt: "Be exact." })).id, 0.5);
await ingestTraces(at(), pairs(6, ok, [2, 4]));
await propose({ timeoutMs: 2000 });

await ingestSpans(at(), otlpRequest([span(1, 0, { "ratchet.agent_id": AGENT })]));
while (await diagnoseNext(at()));
await addFeedback(
  at(),
  true,
  feedbackInput.parse({ traceId: "detailed", outcome: "failed", corrections: ["Pass the id"] }),
);
await db.write((tx) =>
  tx
    .insert(backgroundFailures)
    .values({ task: "spans", itemId: "a", error: "No room", attempts: 1, firstFailedAt: now, retryAt: now }),
);
await db.write((tx) =>
  tx.insert(waitingContent).values({ position: 2, traceId: "a", spanId: "b", at: now, events: [] }),
);
await db.write(async (tx) => {
  await tx.insert(erasures).values({ id: "e", kind: "user", subject: "nobody", resumeAt: now });
  await tx.insert(tombstones).values({ hash: "0", at: now, withAgent: false });
  await tx.insert(personLogins).values({ hash: "0", person: {}, expiresAt: now });
});
await ingestTraces(at(), [ok({ id: "judged", configVersion: 2, output: "Hello" })]);
await judgeLiveRuns(at(), () => now);
await updateSettings(at(), AGENT, { scores: { greets: { better: "higher" } } });
await requestSuggestion(at(), AGENT, "trigger");

const file = path.join(folder, "backup.db");
await backUp(storeAt(folder), file);
const stored = connect(file, { readonly: true });
for (const table of stored.prepare("select name from sqlite_schema where type = 'table'").pluck().all()) {
  assert(stored.prepare(`select 1 from "${table}"`).get(), `Add a record to the table ${table}.`);
}
const name = path.join(import.meta.dirname, `format-${formatVersion(stored)}`);
const released = readFileSync(path.join(import.meta.dirname, "../released/files.txt"), "utf8");
assert(!released.includes(`${path.basename(name)}.db.gz`), "This format is released. Add a migration first.");
writeFileSync(`${name}.db.gz`, gzipSync(readFileSync(file)));
writeFileSync(`${name}.json.gz`, gzipSync(JSON.stringify(await viewsOf(db.read))));
stored.close();
await db.close();
rmSync(folder, { recursive: true });
