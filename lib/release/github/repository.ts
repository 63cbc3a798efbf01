import { z } from "zod";

const CONTROL = /[\p{Cc}\p{Cf}\p{Cs}]/u;

export const githubSettings = z.object({
  baseUrl: z
    .url({ protocol: /^https?$/ })
    .max(500)
    .refine((url) => !/^[^/]*\/\/[^/]*@|[?#{}]/.test(url), "must have no credentials, query or fragment")
    .overwrite((url) => url.replace(/\/+$/, ""))
    .default("https://api.github.com"),
  token: z
    .string()
    .trim()
    .max(2000)
    .regex(/^[!-~]+$/, "must be a token, without spaces"),
});

const filePath = z
  .string()
  .max(500)
  .refine((path) => !CONTROL.test(path), "must have no control characters")
  .refine((path) => !path.includes("\\"), "must use /, not \\")
  .refine(
    (path) => !/^[a-z]:\//i.test(path) && path.split("/").every((part) => !/^\.{0,2}$/.test(part)),
    "must be a file's path from the root of the repository, without . or ..",
  )
  .refine((path) => !/(^|\/)\.git(\/|$)/i.test(path), "must not be in .git")
  // A workflow on a new branch runs with the repository's secrets before anyone reviews it.
  .refine((path) => !/^\.github\/workflows(\/|$)/i.test(path), "must not be in .github/workflows");

const snippet = z.string().refine((text) => !/[\0\p{Cs}]/u.test(text), "must be valid text, without NUL");

export const fileEdit = z
  .object({
    path: filePath,
    find: snippet
      .nullish()
      .transform((text) => text ?? "")
      .describe("Text that occurs once in the file. Leave it out, or empty, to add a file"),
    replace: snippet.describe("What takes its place, or the whole text of a new file"),
  })
  .refine(({ find, replace }) => find !== "" || replace !== "", {
    path: ["replace"],
    error: "must not be empty for a new file",
  });

export type GithubSettings = z.infer<typeof githubSettings>;
export type FileEdit = z.infer<typeof fileEdit>;
export type Repository = GithubSettings & { name: string; branch?: string };
