import { expect, test } from "vitest";
import { settingsSchema } from "@/lib/agents/settings/settings";
import { fileEdit, githubSettings } from "./repository";

const accepts = (path: string) => fileEdit.safeParse({ path, find: "a", replace: "" }).success;

test.each([
  "",
  "/a",
  "C:/a",
  "../a",
  "a/../b",
  "./a",
  "a//b",
  "a/",
  "a\\b",
  "a\nb",
  ".git/config",
  "a/.GIT/b",
  ".github/workflows/ci.yml",
])("the path %j is refused", (path) => expect(accepts(path)).toBe(false));

test.each(["a b/é.md", ".gitignore", ".github/prompt.md", "a..b"])("the path %j is accepted", (path) =>
  expect(accepts(path)).toBe(true),
);

test.each([{ name: "acme" }, { name: "acme/.." }, { name: "a/b repo:c/d" }, { branch: "" }, { token: "t" }])(
  "the repository settings %j are refused",
  (settings) => expect(settingsSchema.safeParse({ repository: settings }).success).toBe(false),
);

test("a base URL loses its last slash, and may hold no credentials", () => {
  const parse = (baseUrl: string) => githubSettings.safeParse({ baseUrl, token: "t" }).data?.baseUrl;
  expect(parse("https://git.example/api/v3/")).toBe("https://git.example/api/v3");
  expect(parse("https://me:secret@git.example")).toBeUndefined();
});
