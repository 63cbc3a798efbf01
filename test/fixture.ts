import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { onTestFinished } from "vitest";
import { openDatabase } from "@/cli/open-database";
import { registerConfig } from "@/lib/agents/configs/register-config";
import { getPointers, servedConfig } from "@/lib/agents/configs/served-config";
import { getAgent } from "@/lib/agents/get-agent";
import { updateSettings } from "@/lib/agents/settings/update-settings";
import { ingestTraces } from "@/lib/intake/ingest-traces";
import { diagnoseNext } from "@/lib/loop/diagnose-next";
import { MINUTE } from "@/lib/platform/core/time";
import { listEvents } from "@/lib/platform/events/list-events";
import { getPatch, listPatches } from "@/lib/release/patches/find-patches";
import { proposePatch } from "@/lib/release/patches/propose-patch";
import { advanceDueReleases } from "@/lib/release/rollouts/advance-due-releases";
import { approvePatch } from "@/lib/release/rollouts/approve-patch";
import { freshDatabaseUrl } from "./postgres";
import { AGENT, CONFIG, START } from "./runs";

export * from "./runs";

export function scratchFolder() {
  const folder = mkdtempSync(path.join(tmpdir(), "ratchet-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A real database, a clock that the test moves, and short ways to call the verbs on one agent. */
export async function openFixture({ config = CONFIG, settings = null } = {}) {
  const [folder, url] = [scratchFolder(), await freshDatabaseUrl()];
  const fixture = {
    ...{ folder, url },
    db: await openDatabase(folder, url),
    now: START,
    get context() {
      return { db: fixture.db, actor: "tester", now: fixture.now };
    },
    async restart() {
      await fixture.db.close();
      fixture.db = await openDatabase(folder, url);
    },
    /** The same data, as another server has it. */
    async openAnother() {
      const other = await openDatabase(folder, url);
      onTestFinished(() => other.close());
      return other;
    },
    ingest(...traces) {
      fixture.now += 1000;
      return ingestTraces(fixture.context, traces.flat());
    },
    propose: (set = { prompt: "Be thorough." }, fields = {}) =>
      proposePatch(fixture.context, "person", {
        agentId: AGENT,
        title: "A change",
        rationale: "A reason",
        set,
        ...fields,
      }),
    async startRollout(share = 0.5, set = undefined, options = undefined) {
      return approvePatch(fixture.context, (await fixture.propose(set)).id, share, options);
    },
    /** Lets time pass, with the background work that a verdict waits for. */
    async wait(ms = MINUTE) {
      while (await diagnoseNext(fixture.context));
      fixture.now += ms;
      await advanceDueReleases(fixture.context);
    },
    set: (patch) => updateSettings(fixture.context, AGENT, patch),
    agent: () => getAgent(fixture.db.read, AGENT),
    patch: ({ id }) => getPatch(fixture.db.read, id),
    patches: async (status = undefined) => (await listPatches(fixture.db.read, { status, limit: 100 })).items,
    served: async () => servedConfig(fixture.db.read, await getPointers(fixture.db.read, AGENT)),
    events: async (type = undefined) =>
      (await listEvents(fixture.db.read, { type, limit: 1000 })).items.reverse(),
  };
  onTestFinished(() => fixture.db.close());
  if (config) await registerConfig(fixture.context, AGENT, config);
  if (settings) await fixture.set(settings);
  return fixture;
}
