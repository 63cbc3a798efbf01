import { headers } from "next/headers";
import { notFound, redirect } from "next/navigation";
import { cache } from "react";
import type { Reader } from "@/db";
import { currentDatabase } from "@/db/current";
import { may, type Caller } from "@/lib/platform/access/roles";
import { reaches } from "@/lib/platform/access/scope";
import { isRefusal } from "@/lib/platform/core/errors";
import { storable } from "@/lib/platform/core/text";
import { identify } from "@/lib/http/authorize";
import { PAGE_URL_HEADER } from "@/lib/http/local-path";
import { scopedReader } from "@/lib/platform/access/scoped-reader";

export interface Visit {
  /** Holds only what the caller reaches. */
  db: Reader;
  caller: Caller;
  /** On some agent. A person may operate fewer agents than they see. */
  canOperate: boolean;
  operates(agentId: string): boolean;
  now: number;
}

/**
 * A page's only way to the database, so that none can read without the check. The layout's check would not
 * do: Next can render a page without its layout. A page that shows what only operators may see asks for `operate`.
 */
export const visit = cache(async (permission: "read" | "operate" = "read"): Promise<Visit> => {
  const [requestHeaders, db, now] = [await headers(), currentDatabase().read, Date.now()];
  const caller = await identify(db, requestHeaders, permission, now);
  if (!caller || !may(caller, "read")) {
    const next = requestHeaders.get(PAGE_URL_HEADER)?.replace(/[?&]_rsc=[^&]*/, "") ?? "/";
    redirect(next === "/" ? "/sign-in" : `/sign-in?${new URLSearchParams({ next })}`);
  }
  const operator = caller.keyId ? caller : await identify(db, requestHeaders, "operate", now);
  const canOperate = operator !== null && may(operator, "operate");
  const operates = (agentId: string): boolean => canOperate && reaches(operator.scope, agentId);
  return { db: scopedReader(db, caller.scope), caller, canOperate, operates, now };
});

export interface PageProps {
  params: Promise<{ id: string }>;
  searchParams: Promise<Record<string, string | string[] | undefined>>;
}

/** Next hands a page its parameters still encoded. */
export async function pathId({ params }: Pick<PageProps, "params">): Promise<string> {
  return storable(decodeURIComponent((await params).id));
}

export async function orNotFound<T>(query: Promise<T>): Promise<T> {
  try {
    return await query;
  } catch (error) {
    if (isRefusal(error)) notFound();
    throw error;
  }
}
