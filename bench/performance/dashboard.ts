import assert from "node:assert/strict";
import type { Page } from "@/lib/platform/core/paging";
import type { RatchetServer } from "./ratchet-server";
import { AGENTS } from "./simulated-runs";

/** It matches no run, so the search reads as far as one request may. */
export const SEARCH = "/traces?q=unheard-of";

export interface Dashboard {
  /** Every page, by its route. Those with a time range come twice: for the default one, and for 30 days. */
  pages: string[];
  cookie: string;
  load(page: string): Promise<void>;
}

/** Signs in, and makes a record of each kind that has a page of its own. */
export async function openDashboard(
  { api, url, output }: RatchetServer,
  patchId: string,
): Promise<Dashboard> {
  const agentId = AGENTS[0]!;
  const signedIn = await fetch(/http:\S+token=\S+/.exec(output())![0], { redirect: "manual" });
  const cookie = signedIn.headers.get("set-cookie")!.split(";")[0]!;

  const create = async (route: string, body: object) => (await api<{ id: string }>("POST", route, body)).id;
  await api("PUT", "/suites/orders", { cases: [{ id: "late", input: "Where is my order?" }] });
  const ids: Record<string, string> = {
    agents: agentId,
    patches: patchId,
    suites: "orders",
    traces: (await api<Page<{ id: string }>>("GET", "/traces?limit=1")).items[0]!.id,
    evals: await create("/evals", { suite: "orders", results: [{ id: "late", score: { pass: true } }] }),
    incidents: await create("/incidents", { agentId, title: "Slow replies", summary: "Simulated." }),
  };

  const ranged = ["/", "/agents/:id", "/agents/:id/latency", "/agents/:id/tools"];
  return {
    pages: [
      ...ranged.flatMap((page) => [page, `${page}?range=30d`]),
      ...["feedback", "settings", "versions"].map((tab) => `/agents/:id/${tab}`),
      ...["traces", "patches", "incidents", "evals"].flatMap((list) => [`/${list}`, `/${list}/:id`]),
      ...["", "/integrations", "/keys", "/prices"].map((tab) => `/settings${tab}`),
      ...[`/patches/new?agentId=${agentId}`, "/suites/:id", "/events", "/connect", "/import", "/sign-in"],
    ],
    cookie,
    async load(page) {
      const response = await fetch(url + page.replace(":id", ids[page.split("/")[1]!]!), {
        headers: page === "/sign-in" ? {} : { cookie },
        redirect: "manual",
      });
      // A page that fails once it has begun to stream keeps its status, and names the error by a digest.
      const hasFailed = /data-dgst="/.test(await response.text());
      assert(response.ok && !hasFailed, `${page} did not load`);
    },
  };
}
