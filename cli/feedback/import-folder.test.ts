import { createHash } from "node:crypto";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { addFeedback } from "@/lib/intake/add-feedback";
import { feedbackInput } from "@/lib/observe/feedback/feedback";
import { AGENT, openFixture } from "@/test/fixture";
import { request } from "../client";
import { importFolder } from "./import-folder";

vi.mock("../client");

async function open() {
  const [fixture, root] = [await openFixture(), mkdtempSync(path.join(tmpdir(), "ratchet-feedback-"))];
  onTestFinished(() => rmSync(root, { recursive: true }));
  const post = (body) => addFeedback(fixture.context, false, feedbackInput.parse(body));
  vi.mocked(request).mockImplementation((_method, _path, body) => post(body));
  for (const folder of ["all", "all/a", "all/b", "all/b/c"]) {
    mkdirSync(path.join(root, folder));
    writeFileSync(path.join(root, folder, "notes.yaml"), "- outcome: failed\n".repeat(2));
  }
  const load = async (folder) => (await importFolder(path.join(root, folder), { agentId: AGENT })).accepted;
  return { root, post, load };
}

test.each([
  [
    ["all/a", "all", "all", ""],
    [2, 6, 0, 0],
  ],
  [
    ["all/b/c", "all/b", "all", "all/a"],
    [2, 2, 4, 0],
  ],
  [
    ["", "all/b", "all/b/c", "all"],
    [8, 0, 0, 0],
  ],
])("importing %j adds %j, so that each entry counts once", async (folders, expected) => {
  const { load } = await open();
  const added = [];
  for (const folder of folders) added.push(await load(folder));
  expect(added).toEqual(expected);
});

test("a copy of an imported folder adds nothing", async () => {
  const { root, load } = await open();
  await load("all");
  cpSync(path.join(root, "all"), path.join(root, "copy"), { recursive: true });
  expect(await load("copy")).toBe(0);
});

test("what version 0.1.0 imported from another folder is known", async () => {
  const { post, load } = await open();
  const entry = { agentId: AGENT, outcome: "failed", strengths: [], corrections: [], suggestions: [] };
  const hash = createHash("sha256")
    .update(JSON.stringify(["all/a/notes.yaml", entry]))
    .digest("hex");
  await post({ ...entry, id: `yaml-${hash.slice(0, 32)}-1` });
  expect(await load("all/a")).toBe(1);
});
