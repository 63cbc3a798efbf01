import { z } from "zod";
import { Refusal } from "@/lib/platform/core/errors";
import { DAY, toIso } from "@/lib/platform/core/time";
import { numbered, type Client } from "./client";
import { marker } from "./describe-patch";

const PAGE_SIZE = 100;
const MAX_PAGES = 10;

export const issue = numbered.extend({
  title: z.string(),
  body: z.string().nullish(),
  state: z.string(),
  repository_url: z.string(),
  pull_request: z.unknown().optional(),
});

export type Issue = z.infer<typeof issue>;

/** The patch's own issue, open or closed, or else an open issue with this title. */
export async function findDuplicate(
  client: Client,
  patchId: string,
  title: string,
): Promise<Issue | undefined> {
  const isMarked = ({ body }: Issue) => body?.startsWith(marker(patchId)) === true;
  const isNamesake = (other: Issue) => other.state === "open" && other.title === title;
  const recent = await recentIssues(client);
  return (
    recent.find(isMarked) ??
    (await search(client, patchId, "in:body", isMarked)) ??
    recent.find(isNamesake) ??
    (await search(client, title, "in:title is:open", isNamesake))
  );
}

/** Search lags behind writes; the list does not. */
async function recentIssues(client: Client): Promise<Issue[]> {
  const since = toIso(Date.now() - DAY).replace(/\.\d+/, "");
  const issues: Issue[] = [];
  for (let page = 1; page <= MAX_PAGES; page++) {
    const items = await client.call({
      action: `list the issues of ${client.repository.name}`,
      route: "GET /repos/{owner}/{repo}/issues",
      params: { state: "all", sort: "created", direction: "desc", since, per_page: PAGE_SIZE, page },
      answer: z.array(issue),
    });
    issues.push(...items);
    if (items.length < PAGE_SIZE) break;
  }
  return issues.filter((item) => !item.pull_request);
}

async function search(
  client: Client,
  text: string,
  qualifiers: string,
  isMatch: (issue: Issue) => boolean,
): Promise<Issue | undefined> {
  const { name } = client.repository;
  const phrase = asPhrase(text);
  if (phrase === "") return undefined;
  const { items, incomplete_results } = await client.call({
    action: "search for a duplicate issue",
    route: "GET /search/issues",
    params: { q: `repo:${name} is:issue ${qualifiers} "${phrase}"`, per_page: PAGE_SIZE },
    answer: z.object({ items: z.array(issue), incomplete_results: z.boolean() }),
  });
  const match = items.find(
    (item) =>
      !item.pull_request &&
      item.repository_url.toLowerCase().endsWith(`/repos/${name.toLowerCase()}`) &&
      isMatch(item),
  );
  if (!match && incomplete_results) {
    throw new Refusal("unavailable", "Could not search for a duplicate issue: GitHub's search timed out.");
  }
  return match;
}

/** Whole words, with nothing that could end the quotes or form a qualifier, well within a query's 256 characters. */
function asPhrase(text: string): string {
  const words = text.replace(/[^\p{L}\p{M}\p{N}_.'-]+/gu, " ").trim();
  return words.length <= 120 ? words : words.slice(0, Math.max(words.lastIndexOf(" ", 120), 0));
}
