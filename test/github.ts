import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";

const REPOSITORY = "acme/agents";
const FOLDER = "040000";
const TYPE_BY_MODE: Record<string, string> = { [FOLDER]: "tree", "160000": "commit" };

type Content = string | Buffer;
type Files = Record<string, Content | { content: Content; mode: string }>;
type Tree = Record<string, { mode: string; sha: string }>;
type Commit = { message: string; tree: string; parents: string[] };
type Answer = { status: number; headers?: Record<string, string>; body?: unknown };
type Received = { line: string; query: URLSearchParams; headers: IncomingHttpHeaders };

/** Part of a line such as "POST /repos/acme/agents/pulls", a pattern for it, or a test of it. */
type Matcher = string | RegExp | ((line: string) => boolean);

/** "lost" does the work and then drops the connection; "cut" drops it in the middle of the answer. */
export type Fault = Answer | "lost" | "cut" | "hang";

export interface Issue {
  number: number;
  html_url: string;
  repository_url: string;
  title: string;
  body: string;
  state: string;
  updated_at: string;
}

export interface Pull extends Issue {
  draft: boolean;
  head: { ref: string; sha: string };
  base: { ref: string };
}

export interface Github {
  url: string;
  token: string;
  repository: string;
  pulls: Pull[];
  issues: Issue[];
  requests: Received[];
  fileAt(ref: string, path: string): string | undefined;
  modeAt(ref: string, path: string): string | undefined;
  /** A branch's commit messages, newest first. */
  log(ref: string): string[];
  /** Commits to a branch, which starts from main if it is new. */
  push(ref: string, files: Files): void;
  /** Search finds only the issues that existed when this was last called. */
  indexIssues(): void;
  failNext(matcher: Matcher, reply: Fault): void;
  close(): void;
}

/** A loopback stand-in for GitHub's REST API, with one repository whose default branch is main. */
export async function startGithub({
  files,
  token = "ghp_standInToken",
}: {
  files: Files;
  token?: string;
}): Promise<Github> {
  const git = createGit();
  const pulls: Pull[] = [];
  const issues: Issue[] = [];
  const requests: Received[] = [];
  const faults: { matcher: Matcher; reply: Fault }[] = [];
  let indexed: Issue[] = [];
  git.push("main", files);

  function newIssue({ title, body = "" }: { title: string; body?: string }, kind: string): Issue {
    const number = pulls.length + issues.length + 1;
    return {
      number,
      html_url: `${url}/${REPOSITORY}/${kind}/${number}`,
      repository_url: `${url}/repos/${REPOSITORY}`,
      title,
      body,
      state: "open",
      updated_at: new Date().toISOString(),
    };
  }

  function search(q: string): Answer {
    const phrase = /"([^"]*)"/.exec(q)?.[1] ?? "";
    const qualifiers = q.replace(/"[^"]*"/g, "").split(" ");
    if (phrase.length > 256 || !qualifiers.includes("is:issue")) return invalid("The search is not valid");
    const words = (value: string) =>
      ` ${value
        .toLowerCase()
        .match(/[\p{L}\p{N}]+/gu)
        ?.join(" ")} `;
    const items = indexed.filter(
      (issue) =>
        (issue.state === "open" || !qualifiers.includes("is:open")) &&
        words(qualifiers.includes("in:title") ? issue.title : issue.body).includes(words(phrase)),
    );
    return ok({ total_count: items.length, incomplete_results: false, items });
  }

  function answer({ line, query, headers }: Received, sent: string): Answer {
    if (headers.authorization?.replace(/^(token|bearer) /i, "") !== token)
      return error(401, "Bad credentials");
    if (line === "GET /search/issues") return search(query.get("q") ?? "");
    const [, route, id = ""] = /^(.*?)(?:\/([\da-f]{40})|\/heads\/(.+))?$/
      .exec(line.replace(`/repos/${REPOSITORY}`, "~"))!
      .filter(Boolean);
    const body = sent ? JSON.parse(sent) : {};
    const inState = ({ state }: Issue) => ["all", state].includes(query.get("state") ?? "open");
    if (body.title === "" || body.title?.length > 256) return invalid("title is not valid");
    if (body.body?.length > 65_536) return invalid("body is too long (maximum is 65536 characters)");

    const issue = issues.find(({ number }) => route!.endsWith(` ~/issues/${number}`));
    if (issue) return ok(route!.startsWith("PATCH") ? Object.assign(issue, body) : issue);

    switch (route) {
      case "GET ~":
        return ok({ full_name: REPOSITORY, default_branch: "main" });
      case "GET ~/git/ref":
        return ok(git.showRef(id));
      case "GET ~/git/commits":
        return ok(git.showCommit(id));
      case "GET ~/git/trees":
        return ok(git.showTree(id));
      case "GET ~/git/blobs":
        return ok(git.showBlob(id));
      case "POST ~/git/trees": {
        const entries = Object.fromEntries(body.tree.map((entry: { path: string }) => [entry.path, entry]));
        return ok(git.showTree(git.writeTree(body.base_tree, entries)), 201);
      }
      case "POST ~/git/commits":
        if (!git.showTree(body.tree)) return error(422, "Tree SHA does not exist");
        return ok(git.showCommit(git.writeCommit(body)), 201);
      case "POST ~/git/refs": {
        const branch = body.ref.replace("refs/heads/", "");
        if (git.refs.has(branch)) return error(422, "Reference already exists");
        if (!git.showCommit(body.sha)) return error(422, "Object does not exist");
        git.refs.set(branch, body.sha);
        return ok(git.showRef(branch), 201);
      }
      case "GET ~/pulls":
        return ok(
          pulls
            .filter(inState)
            .filter(({ head }) => [null, `acme:${head.ref}`].includes(query.get("head")))
            .reverse(),
        );
      case "POST ~/pulls": {
        const sha = git.refs.get(body.head);
        if (!sha || !git.refs.has(body.base)) return invalid("head or base is not a branch");
        if (pulls.some(({ head, state }) => head.ref === body.head && state === "open")) {
          return invalid(`A pull request already exists for acme:${body.head}.`);
        }
        pulls.push({
          ...newIssue(body, "pull"),
          draft: body.draft === true,
          head: { ref: body.head, sha },
          base: { ref: body.base },
        });
        return ok(pulls.at(-1), 201);
      }
      case "GET ~/issues": {
        const size = Number(query.get("per_page") ?? 30);
        const page = Number(query.get("page") ?? 1);
        const listed = [
          ...issues,
          ...pulls.map((pull) => ({ ...pull, pull_request: { html_url: pull.html_url } })),
        ]
          .filter((issue) => inState(issue) && issue.updated_at >= (query.get("since") ?? ""))
          .sort((a, b) => b.number - a.number);
        return ok(listed.slice((page - 1) * size, page * size));
      }
      case "POST ~/issues":
        issues.push(newIssue(body, "issues"));
        return ok(issues.at(-1), 201);
      default:
        return error(404, "Not Found");
    }
  }

  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url!, url);
    const line = `${request.method} ${decodeURIComponent(pathname)}`;
    const received = { line, query: searchParams, headers: request.headers };
    requests.push(received);
    const sent = await text(request);
    const at = faults.findIndex(({ matcher }) => matches(matcher, line));
    const fault = at === -1 ? undefined : faults.splice(at, 1)[0]!.reply;
    if (fault === "hang") return;
    const { status, headers, body = {} } = typeof fault === "object" ? fault : answer(received, sent);
    if (fault === "lost") return response.destroy();
    const payload = typeof body === "string" ? body : JSON.stringify(body);
    response.writeHead(status, { "content-type": "application/json; charset=utf-8", ...headers });
    if (fault === "cut") response.write(payload.slice(0, 1), () => response.destroy());
    else response.end(payload);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  return {
    url,
    token,
    repository: REPOSITORY,
    pulls,
    issues,
    requests,
    fileAt: (ref, path) => git.entryAt(ref, path)?.bytes?.toString(),
    modeAt: (ref, path) => git.entryAt(ref, path)?.mode,
    log: (ref) => git.log(git.refs.get(ref)),
    push: git.push,
    indexIssues() {
      indexed = [...issues];
    },
    failNext(matcher, reply) {
      faults.push({ matcher, reply });
    },
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}

function createGit() {
  const blobs = new Map<string, Buffer>();
  const trees = new Map<string, Tree>();
  const commits = new Map<string, Commit>();
  const refs = new Map<string, string>();

  function store<T>(objects: Map<string, T>, kind: string, value: T, bytes: Content): string {
    const sha = createHash("sha1")
      .update(`${kind} ${Buffer.byteLength(bytes)}\0`)
      .update(bytes)
      .digest("hex");
    objects.set(sha, value);
    return sha;
  }

  function withEntry(base: string | undefined, [name, ...rest]: string[], entry: Tree[string]): string {
    const tree = { ...trees.get(base ?? "") };
    tree[name!] = rest.length === 0 ? entry : { mode: FOLDER, sha: withEntry(tree[name!]?.sha, rest, entry) };
    return store(trees, "tree", tree, JSON.stringify(tree));
  }

  function writeTree(base: string | undefined, files: Files): string {
    return Object.entries(files).reduce(
      (tree, [path, file]) => {
        const { content, mode } =
          typeof file === "string" || Buffer.isBuffer(file) ? { content: file, mode: "100644" } : file;
        return withEntry(tree, path.split("/"), {
          mode,
          sha: store(blobs, "blob", Buffer.from(content), content),
        });
      },
      base ?? store(trees, "tree", {}, ""),
    );
  }

  function writeCommit(commit: Commit): string {
    // The count stands for the time, which makes two otherwise equal commits differ.
    return store(commits, "commit", commit, JSON.stringify([commit, commits.size]));
  }

  function log(sha: string | undefined): string[] {
    const commit = commits.get(sha ?? "");
    return commit ? [commit.message, ...log(commit.parents[0])] : [];
  }

  return {
    refs,
    writeTree,
    writeCommit,
    log,
    push(ref: string, files: Files) {
      const parent = refs.get(ref) ?? refs.get("main");
      const tree = writeTree(commits.get(parent ?? "")?.tree, files);
      refs.set(ref, writeCommit({ message: "Update files", tree, parents: parent ? [parent] : [] }));
    },
    entryAt(ref: string, path: string) {
      let entry: Tree[string] | undefined = {
        mode: FOLDER,
        sha: commits.get(refs.get(ref) ?? ref)?.tree ?? "",
      };
      for (const name of path.split("/")) entry = entry && trees.get(entry.sha)?.[name];
      return entry && { mode: entry.mode, bytes: blobs.get(entry.sha) };
    },
    showRef(branch: string) {
      const sha = refs.get(branch);
      return sha && { ref: `refs/heads/${branch}`, object: { type: "commit", sha } };
    },
    showCommit(sha: string) {
      const commit = commits.get(sha);
      return (
        commit && {
          sha,
          message: commit.message,
          tree: { sha: commit.tree },
          parents: commit.parents.map((parent) => ({ sha: parent })),
        }
      );
    },
    showTree(sha: string) {
      const tree = trees.get(sha);
      const entries = Object.entries(tree ?? {}).map(([path, entry]) => {
        const type = TYPE_BY_MODE[entry.mode] ?? "blob";
        return { path, type, ...entry, ...(type === "blob" && { size: blobs.get(entry.sha)!.length }) };
      });
      return tree && { sha, tree: entries, truncated: false };
    },
    showBlob(sha: string) {
      const bytes = blobs.get(sha);
      return (
        bytes && {
          sha,
          size: bytes.length,
          encoding: "base64",
          content: bytes.toString("base64").replace(/.{1,60}/g, "$&\n"),
        }
      );
    },
  };
}

function matches(matcher: Matcher, line: string): boolean {
  if (typeof matcher === "string") return line.includes(matcher);
  return typeof matcher === "function" ? matcher(line) : matcher.test(line);
}

function ok(body: unknown, status = 200): Answer {
  return body ? { status, body } : error(404, "Not Found");
}

function error(status: number, message: string, details: object = {}): Answer {
  return {
    status,
    body: { message, ...details, documentation_url: "https://docs.github.com/rest", status: String(status) },
  };
}

function invalid(message: string): Answer {
  return error(422, "Validation Failed", { errors: [{ code: "custom", message }] });
}
