import { inspect } from "node:util";
import { z } from "zod";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { startGithub, type Fault, type Github } from "@/test/github";
import { checkFileEdits } from "./check-edits";
import { connect } from "./client";
import { currentFiles } from "./current-files";
import { fileIssue } from "./file-issue";
import { openPullRequest } from "./open-pull-request";
import type { Repository } from "./repository";

const PROMPT = "prompts/system.md";
const BRANCH = "ratchet/p-1";
const TOKEN = "ghp_neverShown";
const files = {
  [PROMPT]: "\uFEFFBe brief.\r\nBe kind.\r\n",
  "run.sh": { content: "echo one\n", mode: "100755" },
  link: { content: "prompts", mode: "120000" },
  vendor: { content: "", mode: "160000" },
  "latin.txt": Buffer.from([0x42, 0xe9]),
  "large.txt": "x".repeat(1024 * 1024 + 1),
};
const patch = {
  patchId: "p-1",
  title: "Ask before refunds",
  rationale: "Refunds went out unasked.",
  evidence: ["12 of 40 runs failed"],
  link: "http://127.0.0.1/patches/p-1",
  edits: [{ path: PROMPT, find: "brief.\nBe", replace: "brief.\nAsk first.\nBe" }],
};

let github: Github;
let repository: Repository;

beforeEach(async () => {
  github = await startGithub({ files, token: TOKEN });
  repository = { baseUrl: github.url, token: TOKEN, name: github.repository };
});
afterEach(() => github.close());

function failStep(step: number, fault: Fault) {
  let seen = 0;
  github.failNext(() => ++seen === step, fault);
}

const FAULTS: Fault[] = ["lost", "cut", { status: 502 }, { status: 200, body: "{" }];
const atEachStep = (steps: number) =>
  FAULTS.flatMap((fault) => Array.from({ length: steps }, (_, index) => [fault, index + 1] as const));

describe("checking edits", () => {
  test("writes nothing", async () => {
    await checkFileEdits(repository, patch.edits);
    expect(new Set(github.requests.map(({ line }) => line.split(" ")[0]))).toEqual(new Set(["GET"]));
  });

  test.each([
    ["none.md", "B", "is not in acme/agents"],
    ["prompts", "B", "is a folder"],
    ["link", "B", "is a symlink"],
    ["link/system.md", "B", "is under a symlink"],
    ["vendor", "B", "is a submodule"],
    ["latin.txt", "B", "is not UTF-8"],
    ["large.txt", "B", "is over 1 MB"],
    ["../run.sh", "B", "from the root"],
    [PROMPT, "Be", "more than once"],
    [PROMPT, "Go", "does not occur"],
  ])("refuses %s, %s: %s", async (path, find, fault) => {
    await expect(
      checkFileEdits(repository, [...patch.edits, { path, find, replace: "" }]),
    ).rejects.toMatchObject({
      code: "invalid",
      message: expect.stringMatching(`^files\\.1\\..*${fault}`),
    });
  });

  test("refuses edits that change nothing, and a missing branch", async () => {
    await expect(
      checkFileEdits(repository, [{ path: PROMPT, find: "kind", replace: "kind" }]),
    ).rejects.toThrow("change nothing");
    await expect(checkFileEdits({ ...repository, branch: "gone" }, patch.edits)).rejects.toThrow(
      "has no branch gone",
    );
  });
});

describe("a pull request", () => {
  test("is a draft of one commit that keeps endings, BOM and mode", async () => {
    github.push("release/1", { "notes.md": "kept" });
    const edits = [
      ...patch.edits,
      { path: "run.sh", find: "one", replace: "two" },
      { path: "run.sh", find: "two", replace: "three" },
    ];
    const opened = await openPullRequest({ ...repository, branch: "release/1" }, { ...patch, edits });

    expect(opened).toEqual({ url: `${github.url}/acme/agents/pull/1`, number: 1 });
    expect(github.pulls).toMatchObject([
      { draft: true, title: patch.title, head: { ref: BRANCH }, base: { ref: "release/1" } },
    ]);
    for (const part of [patch.rationale, patch.evidence[0], patch.link, "+Ask first.\n", "+echo three"]) {
      expect(github.pulls[0]!.body).toContain(part);
    }
    expect(github.log(BRANCH).slice(1)).toEqual(github.log("release/1"));
    expect(github.fileAt(BRANCH, PROMPT)).toBe("\uFEFFBe brief.\r\nAsk first.\r\nBe kind.\r\n");
    expect(github.fileAt(BRANCH, "notes.md")).toBe("kept");
    expect(github.modeAt(BRANCH, "run.sh")).toBe("100755");
  });

  test.each(atEachStep(12))("opens once after %j at step %i", async (fault, step) => {
    failStep(step, fault);
    await openPullRequest(repository, patch).catch(() => {});
    expect(github.requests.length).toBeGreaterThanOrEqual(step);
    expect(await openPullRequest(repository, patch)).toMatchObject({ number: 1 });
    expect(github.pulls).toHaveLength(1);
    expect(github.log(BRANCH)).toHaveLength(2);
  });

  test("opens once when attempts overlap, and not again once closed", async () => {
    const [first, second] = await Promise.all([
      openPullRequest(repository, patch),
      openPullRequest(repository, patch),
    ]);
    github.pulls[0]!.state = "closed";
    expect([second, await openPullRequest(repository, patch)]).toEqual([first, first]);
    expect(github.pulls).toHaveLength(1);
  });

  test("resumes from its branch after the base has moved", async () => {
    github.failNext(/POST .*pulls/, { status: 500 });
    await expect(openPullRequest(repository, patch)).rejects.toMatchObject({ code: "unavailable" });
    github.push("main", { [PROMPT]: "Rewritten" });
    await openPullRequest(repository, patch);
    expect(github.pulls[0]!.body).toContain("+Ask first.");
  });

  test("is not opened from someone else's commit", async () => {
    github.push(BRANCH, { "run.sh": "other" });
    await expect(openPullRequest(repository, patch)).rejects.toThrow("did not make");
    expect(github.pulls).toEqual([]);
  });

  test("holds users' text as text, within the limits", async () => {
    const text = `Fixes #1 @acme/all GH-2 [skip ci]\n\`\`\`\n![x](http://127.0.0.1/x)\n${"`".repeat(70_000)}`;
    const edits = [{ path: PROMPT, find: "kind", replace: text }];
    await openPullRequest(repository, { ...patch, title: text, rationale: text, evidence: [text], edits });

    const { title, body } = github.pulls[0]!;
    expect(title + github.log(BRANCH)[0]).not.toMatch(/#1|@acme|GH-2|\[skip|!\[|:\/\//);
    expect(body).not.toContain("Fixes #1");
    expect(body.replace(/^(`{3,255})\w+\n[^]*?\n {0,3}\1`*$/gm, "")).not.toMatch(/@acme|!\[|``/);
  });
});

describe("an issue", () => {
  const age = () => {
    for (const issue of github.issues) issue.updated_at = "2020-01-01T00:00:00Z";
    github.indexIssues();
  };

  test.each(atEachStep(4))("is filed once after %j at step %i, while search lags", async (fault, step) => {
    failStep(step, fault);
    await expect(fileIssue(repository, patch)).rejects.toMatchObject({ name: "Refusal" });
    expect(await fileIssue(repository, patch)).toMatchObject({ number: 1 });
    expect(github.issues).toHaveLength(1);
  });

  test("is found by its marker when old, closed and renamed", async () => {
    const filed = await fileIssue(repository, patch);
    Object.assign(github.issues[0]!, { state: "closed", title: "Renamed" });
    age();
    expect(filed.isDuplicate).toBe(false);
    expect(await fileIssue(repository, patch)).toEqual({ ...filed, isDuplicate: true });
  });

  test("is found beyond the first page", async () => {
    await fileIssue(repository, patch);
    for (let number = 2; number < 150; number++)
      github.issues.push({ ...github.issues[0]!, number, title: "Other", body: "" });
    expect(await fileIssue(repository, patch)).toMatchObject({ number: 1, isDuplicate: true });
  });

  test("is found by an equal title only while open", async () => {
    await fileIssue(repository, patch);
    const other = { ...patch, patchId: "p-2" };
    expect(await fileIssue(repository, other)).toMatchObject({ number: 1, isDuplicate: true });
    age();
    expect(await fileIssue(repository, other)).toMatchObject({ number: 1, isDuplicate: true });
    github.issues[0]!.state = "closed";
    expect(await fileIssue(repository, other)).toMatchObject({ number: 2, isDuplicate: false });
  });

  test("is not mistaken for a pull request or a quoted marker", async () => {
    await openPullRequest(repository, patch);
    await fileIssue(repository, {
      ...patch,
      patchId: "p-2",
      title: "Other",
      rationale: "<!-- ratchet-patch p-1 -->",
    });
    expect(await fileIssue(repository, patch)).toMatchObject({ number: 3, isDuplicate: false });
  });

  test("cannot widen the search by its title", async () => {
    await fileIssue(repository, { ...patch, title: 'x" repo:other/secret "y' });
    expect(github.requests.at(-2)!.query.get("q")).toBe(
      'repo:acme/agents is:issue in:title is:open "x repo other secret y"',
    );
  });

  test("waits for a complete search", async () => {
    github.failNext("/search", { status: 200, body: { items: [], incomplete_results: true } });
    await expect(fileIssue(repository, patch)).rejects.toMatchObject({ code: "unavailable" });
    expect(github.issues).toEqual([]);
  });
});

describe("a fault", () => {
  const echo = { message: `No: ${TOKEN}` };

  test.each<[Fault, string, number?]>([
    ...[401, 403, 404, 422].map((status): [Fault, string] => [{ status, body: echo }, "conflict"]),
    [{ status: 200, body: echo }, "conflict"],
    [{ status: 200, body: "<html>" }, "conflict"],
    [{ status: 503, body: echo }, "unavailable"],
    [{ status: 429, headers: { "retry-after": "7" } }, "unavailable", 7000],
    [{ status: 403, headers: { "x-ratelimit-remaining": "0", "x-ratelimit-reset": "1" } }, "unavailable", 0],
    [{ status: 403, body: { message: "You have exceeded a secondary rate limit." } }, "unavailable", 60_000],
    [
      { status: 429, headers: { "retry-after": "5" }, body: { message: "A secondary rate limit" } },
      "unavailable",
      60_000,
    ],
    [
      { status: 403, headers: { "retry-after": "90" }, body: { message: "A secondary rate limit" } },
      "unavailable",
      90_000,
    ],
    [
      { status: 403, body: { message: "You have triggered an abuse detection mechanism." } },
      "unavailable",
      60_000,
    ],
    [
      {
        status: 422,
        body: { message: "Validation Failed", errors: [{ message: "was submitted too quickly" }] },
      },
      "unavailable",
      60_000,
    ],
    [{ status: 429 }, "unavailable", 60_000],
    ["lost", "unavailable"],
    ["cut", "unavailable"],
  ])("%j is %s, without the token", async (fault, code, retryAfterMs) => {
    failStep(1, fault);
    const error = await checkFileEdits(repository, patch.edits).catch((thrown) => thrown);
    expect([error.code, error.retryAfterMs, error.cause]).toEqual([code, retryAfterMs, undefined]);
    expect(inspect(error)).not.toContain(TOKEN);
  });

  test("of no answer ends at the timeout", async () => {
    failStep(1, "hang");
    const call = { action: "read", route: "GET /repos/{owner}/{repo}", answer: z.unknown() };
    await expect(connect(repository, 50).call(call)).rejects.toMatchObject({
      code: "unavailable",
      message: expect.stringContaining("within 0.05 s"),
    });
  });

  test("of a redirect sends nothing to the other origin", async () => {
    const other = await startGithub({ files: {} });
    failStep(1, { status: 307, headers: { location: other.url } });
    await expect(checkFileEdits(repository, patch.edits).finally(other.close)).rejects.toThrow("redirect");
    expect(other.requests).toEqual([]);
  });
});

describe("adding a file", () => {
  const add = (path: string, replace = "# Refunds\n") => ({ path, find: "", replace });

  test("makes its folders, and later edits see it", async () => {
    const path = "skills/refunds/SKILL.md";
    const edits = [add(path), { path, find: "Refunds", replace: "Returns" }, ...patch.edits];
    await openPullRequest(repository, { ...patch, edits });
    expect([github.fileAt(BRANCH, path), github.modeAt(BRANCH, path)]).toEqual(["# Returns\n", "100644"]);
    expect(github.pulls[0]!.body).toContain(`--- /dev/null\n+++ b/${path}\n@@ -0,0 +1,1 @@\n+# Returns`);
  });

  test.each([
    [[add(PROMPT)], "files.0.find: must not be empty, since prompts/system.md exists already"],
    [[add("a"), add("a")], "files.1.find"],
    [[add("a/b"), add("a")], "cannot both be files"],
    [[add("prompts")], "is a folder"],
    [[add("link/new.md")], "is under a symlink"],
    [[add(".github/workflows/new.yml")], "must not be in .github/workflows"],
    [[add("a", "")], "must not be empty for a new file"],
  ])("%j is refused", (edits, fault) => expect(checkFileEdits(repository, edits)).rejects.toThrow(fault));
});

test("a reviewer gets short files whole, and of a long one the text around its edits", async () => {
  github.push("main", { "long.md": `${"a".repeat(5000)}one${"b".repeat(5000)}two` });
  const edits = [
    ["long.md", "two"],
    ["long.md", "one"],
    ["run.sh", "one"],
    ["new.md", ""],
  ].map(([path, find]) => ({ path, find, replace: "x" }));
  expect(await currentFiles(repository, edits, 23)).toEqual([
    { path: "long.md", text: "\n[…]\naaonebb\n[…]\nbbbbtwo" },
    { path: "run.sh", text: "echo one\n" },
    { path: "new.md", text: null },
  ]);
});
