import type { z } from "zod";
import type { Reader } from "@/db";
import { currentDatabase } from "@/db/current";
import type { Caller, Permission } from "@/lib/platform/access/roles";
import type { Context } from "@/lib/platform/core/context";
import { parseOrRefuse } from "@/lib/platform/core/errors";
import { storable } from "@/lib/platform/core/text";
import { currentWorkers, type Lane } from "@/lib/platform/core/workers";
import { actingAs } from "@/lib/platform/access/actors";
import { scopedReader } from "@/lib/platform/access/scoped-reader";
import { admit } from "./admission";
import { authorize, refuseCrossOrigin } from "./authorize";
import { jsonOf, jsonResponse, MAX_BATCH_BYTES, MAX_JSON_BYTES, readBytes } from "./body";
import { errorResponse } from "./error-response";
import { observe, templateOf, untimed, type Handler } from "./observe";
import { answerOnWorker } from "./on-worker";
import { checkScope, type ScopedBy } from "./route-scope";

type Access = Permission | "public";

interface RouteInput<A extends Access, Query, Body> {
  request: Request;
  /** The path's `{id}`. */
  id: string;
  query: Query;
  body: Body;
  /** The body as it was sent, unzipped. Empty for an upload. */
  bytes: Buffer;
  caller: A extends "public" ? null : Caller;
  /** For verbs. */
  context: Context;
  /** For queries. It holds only what the caller reaches. */
  db: Reader;
  now: number;
  /** For a long poll. Access is checked again afterwards, since it may have ended meanwhile. */
  wait<T>(waiting: Promise<T>): Promise<T>;
}

export interface RouteSpec<A extends Access = Access, Query = unknown, Body = unknown, Answer = unknown> {
  summary: string;
  access: A;
  /** How a limited caller is held to its agents. Without it, such a caller is refused anything but a GET. */
  scopedBy?: ScopedBy;
  query?: z.ZodType<Query>;
  /** Documents the optional headers that the handler reads, by name. */
  headers?: Record<string, string>;
  body?: z.ZodType<Body>;
  /** Allows a body as large as a batch of traces. */
  isBulk?: boolean;
  /** Its body is runs or their parts, of which the main thread takes more. */
  holdsRuns?: boolean;
  /** A whole fleet sends it at once, and equal ones share a write. They have a limit apart from other writes. */
  isMerged?: boolean;
  /** The handler streams `request.body`, of any size, on a worker thread. */
  isUpload?: boolean;
  /** Runs on a worker thread, as any request with a large body does. Not for an answer that streams. */
  isHeavy?: boolean;
  /** Documents a body that the handler parses by itself. */
  rawBody?: Record<string, z.ZodType>;
  /** The shape of a JSON answer, or the media type of another. Null for a route that never answers 200. */
  answer: z.ZodType<Answer> | string | null;
  /** Documents a second media type that a request can ask for. */
  otherType?: string;
  /** Documents answers that have no body, by status. */
  emptyAnswers?: Record<number, string>;
  /** Restates an error for a protocol that has its own form of one. */
  restate?(error: Response, request: Request): Promise<Response>;
  handle(input: RouteInput<A, Query, Body>): Promise<NoInfer<Answer> | Response>;
}

export type Route = Handler & {
  spec: RouteSpec;
  /** For a worker thread, with the body that the main one has read. */
  answer(request: Request, params: { id: string }, bytes?: Buffer): Promise<Response>;
};

/** Up to these sizes a body is handled on the main thread. A byte of a config or a score takes longer than one of a run. */
const SMALL_BYTES = { runs: 1024 * 1024, other: 64 * 1024 };
const NO_BYTES = Buffer.alloc(0);

function readBody(spec: RouteSpec, request: Request): Promise<Buffer> | Buffer {
  if (spec.isUpload || !(spec.body || spec.rawBody)) return NO_BYTES;
  return readBytes(request, spec.isBulk ? MAX_BATCH_BYTES : MAX_JSON_BYTES);
}

function laneFor(spec: RouteSpec, { method }: Request, bytes: Buffer): Lane | null {
  if (spec.isUpload) return "uploads";
  // Wrong keys at sign-in are counted in the main thread's memory, and no stranger may start a thread.
  if (spec.access === "public") return null;
  if (!spec.isHeavy && bytes.length <= SMALL_BYTES[spec.holdsRuns ? "runs" : "other"]) return null;
  return method === "GET" || method === "HEAD" ? "requests" : "writes";
}

/** An empty parameter, as a form sends for an empty field, is one left out. */
function queryOf(request: Request): Record<string, string> {
  return Object.fromEntries([...new URL(request.url).searchParams].filter(([, value]) => value !== ""));
}

/** Checks access, parses the input and maps errors, so that a route only calls its verb or query. */
export function route<A extends Access, Query = undefined, Body = undefined, Answer = never>(
  spec: RouteSpec<A, Query, Body, Answer>,
): Route {
  async function checkAccess(db: Reader, { method, headers }: Request, id: string) {
    const caller = spec.access === "public" ? null : await authorize(db, headers, spec.access, Date.now());
    const scope = caller?.scope ?? null;
    const reader = scopedReader(db, scope);
    await checkScope(reader, scope, { method, id, scopedBy: spec.scopedBy });
    return { caller, reader };
  }

  async function answer(
    request: Request,
    params: { id?: string } | undefined,
    read?: Buffer,
  ): Promise<Response> {
    try {
      const db = currentDatabase();
      refuseCrossOrigin(request);
      const id = storable(params?.id ?? "");
      const { caller, reader } = await checkAccess(db.read, request, id);
      const wait = async <T>(waiting: Promise<T>): Promise<T> => {
        const result = await untimed(request, waiting);
        await checkAccess(db.read, request, id);
        return result;
      };
      const query = spec.query && parseOrRefuse(spec.query, queryOf(request));
      const result = await admit(request, spec.isMerged ?? false, async () => {
        const bytes = read ?? (await readBody(spec as RouteSpec, request));
        const [workers, lane] = [currentWorkers(), laneFor(spec as RouteSpec, request, bytes)];
        if (workers && lane) {
          const sent = { path: templateOf(request, params), id, body: spec.isUpload ? request.body : bytes };
          return answerOnWorker(workers, lane, request, sent);
        }
        const body = spec.body && parseOrRefuse(spec.body, jsonOf(request, bytes));
        const now = Date.now();
        const context = { db, now, ...(caller ? actingAs(caller) : { actor: "anonymous" }) };
        const input = { request, id, query, body, bytes, caller, context, db: reader, now, wait };
        return spec.handle(input as RouteInput<A, Query, Body>);
      });
      return result instanceof Response ? result : jsonResponse(result, { "cache-control": "no-store" });
    } catch (error) {
      const response = errorResponse(error);
      return spec.restate?.(response, request) ?? response;
    }
  }
  const handler = observe(async (request, segment) => answer(request, await segment.params));
  return Object.assign(handler, { spec: spec as RouteSpec, answer });
}
