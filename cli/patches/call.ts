import type { Page } from "@/lib/platform/core/paging";
import { withQuery } from "@/lib/platform/core/paths";

const PAGE_SIZE = 200;

/** Loads the client only when a command runs. */
export async function call<Answer>(method: string, path: string, body?: unknown): Promise<Answer> {
  const { request } = await import("../client");
  return request<Answer>(method, path, body);
}

export async function list<Item>(
  path: string,
  query: Record<string, string | undefined> = {},
  most = Infinity,
): Promise<Page<Item>> {
  const found: Page<Item> = { items: [], nextCursor: null };
  do {
    const limit = Math.min(PAGE_SIZE, most - found.items.length);
    const page = await call<Page<Item>>(
      "GET",
      withQuery(path, { ...query, limit, cursor: found.nextCursor }),
    );
    found.items.push(...page.items);
    found.nextCursor = page.nextCursor;
  } while (found.nextCursor && found.items.length < most);
  return found;
}

export const patchRoute = (id: string): string => `/patches/${encodeURIComponent(id)}`;
