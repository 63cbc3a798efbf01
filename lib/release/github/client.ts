import { Octokit } from "@octokit/core";
import { z } from "zod";
import { Refusal } from "@/lib/platform/core/errors";
import { connectionFault, outboundFetch } from "@/lib/platform/core/outbound";
import { SECOND } from "@/lib/platform/core/time";
import { refusalFor, type Answer } from "./faults";
import type { Repository } from "./repository";

const TIMEOUT = 20 * SECOND;
const MAX_ANSWER_BYTES = 32 * 1024 * 1024;

export const objectId = z.string().regex(/^[\da-f]{40,64}$/);

/** The address ends up in a link on a page, so no other scheme will do. */
export const numbered = z.object({ number: z.int().positive(), html_url: z.url({ protocol: /^https?$/ }) });

interface Call<T> {
  /** Completes "Could not …". */
  action: string;
  /** `{owner}` and `{repo}` are filled in. */
  route: string;
  params?: Record<string, unknown>;
  answer: z.ZodType<T>;
}

export interface Client {
  repository: Repository;
  call<T>(call: Call<T>): Promise<T>;
  /** Null where GitHub answers 404. */
  find<T>(call: Call<T>): Promise<T | null>;
}

export function connect(repository: Repository, timeoutMs: number = TIMEOUT): Client {
  const { baseUrl, token, name } = repository;
  const [owner, repo] = name.split("/");
  const octokit = new Octokit({ baseUrl, auth: token, userAgent: "agent-ratchet" });

  async function send({ action, route, params }: Call<unknown>): Promise<Answer> {
    const signal = AbortSignal.timeout(timeoutMs);
    try {
      return await octokit.request(route, {
        ...(route.includes("{repo}") && { owner, repo }),
        ...params,
        headers: { accept: "application/vnd.github+json", "x-github-api-version": "2022-11-28" },
        request: { fetch: fetchWhole, signal },
      });
    } catch (error) {
      // Octokit's error holds the request and whatever the server echoed, so it is never kept as a cause.
      const { response, cause } = error as { response?: Answer; cause?: Error };
      if (response) return response;
      if (cause instanceof RangeError) throw malformed(action);
      const reason = signal.aborted
        ? `no answer from GitHub within ${timeoutMs / SECOND} s`
        : `the connection to GitHub failed (${connectionFault(cause, baseUrl)})`;
      throw new Refusal("unavailable", `Could not ${action}: ${reason}.`);
    }
  }

  function read<T>(call: Call<T>, answer: Answer): T {
    if (answer.status >= 300) throw refusalFor(answer, call.action, token, Date.now());
    const parsed = call.answer.safeParse(answer.data);
    if (!parsed.success) throw malformed(call.action);
    return parsed.data;
  }

  return {
    repository,
    call: async (call) => read(call, await send(call)),
    async find(call) {
      const answer = await send(call);
      return answer.status === 404 ? null : read(call, answer);
    },
  };
}

export function malformed(action: string): Refusal {
  return new Refusal(
    "conflict",
    `Could not ${action}: the answer is not one that GitHub's API gives. Check the base URL.`,
  );
}

/** Octokit reads a body that breaks off as an empty one, which would make a temporary error look permanent. */
async function fetchWhole(url: string, init: RequestInit): Promise<Response> {
  const response = await outboundFetch(url, init);
  let size = 0;
  const cap = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      size += chunk.length;
      if (size > MAX_ANSWER_BYTES) throw new RangeError("The answer is too large");
      controller.enqueue(chunk);
    },
  });
  const body = response.body && (await new Response(response.body.pipeThrough(cap)).arrayBuffer());
  return new Response(body, { status: response.status, headers: response.headers });
}
