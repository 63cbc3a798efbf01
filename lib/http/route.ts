import type { z } from "zod";
import type { Reader } from "@/db";
import { currentDatabase } from "@/db/current";
import type { Caller, Permission } from "@/lib/platform/access/roles";
import type { Context } from "@/lib/platform/core/context";
import { parseOrRefuse } from "@/lib/platform/core/errors";
import { storable } from "@/lib/platform/core/text";
import { actingAs } from "@/lib/platform/access/actors";
import { scopedReader } from "@/lib/platform/access/scoped-reader";
import { admit } from "./admission";
import { authorize, refuseCrossOrigin } from "./authorize";
import { jsonResponse, MAX_BATCH_BYTES, readJson } from "./body";
import { errorResponse } from "./error-response";
import { observe, untimed, type Handler } from "./observe";
import { checkScope, type ScopedBy } from "./route-scope";

type Access = Permission | "public";

interface RouteInput<A extends Access, Query, Body> {
  request: Request;
  /** The path's `{id}`. */
  id: string;
  query: Query;
  body: Body;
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
  /** Documents a body that the handler reads by itself. */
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

export type Route = Handler & { spec: RouteSpec };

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

  async function handler(request: Request, segment: { params: Promise<object> }): Promise<Response> {
    try {
      const db = currentDatabase();
      refuseCrossOrigin(request);
      const id = storable((((await segment.params) ?? {}) as { id?: string }).id ?? "");
      const { caller, reader } = await checkAccess(db.read, request, id);
      const wait = async <T>(waiting: Promise<T>): Promise<T> => {
        const result = await untimed(request, waiting);
        await checkAccess(db.read, request, id);
        return result;
      };
      const query = spec.query && parseOrRefuse(spec.query, queryOf(request));
      const answer = await admit(request, async () => {
        const body =
          spec.body &&
          parseOrRefuse(spec.body, await readJson(request, spec.isBulk ? MAX_BATCH_BYTES : undefined));
        const now = Date.now();
        const context = { db, now, ...(caller ? actingAs(caller) : { actor: "anonymous" }) };
        const input = { request, id, query, body, caller, context, db: reader, now, wait };
        return spec.handle(input as RouteInput<A, Query, Body>);
      });
      return answer instanceof Response ? answer : jsonResponse(answer, { "cache-control": "no-store" });
    } catch (error) {
      const response = errorResponse(error);
      return spec.restate?.(response, request) ?? response;
    }
  }
  return Object.assign(observe(handler), { spec: spec as RouteSpec });
}
