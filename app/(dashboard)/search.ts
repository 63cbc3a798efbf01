import type { z } from "zod";
import { DEFAULT_RANGE, RANGES } from "@/components/charts/ranges";
import type { Range } from "@/lib/platform/core/time";
import { rangeQuery } from "@/lib/observe/metrics/agent-metrics";
import type { PageProps } from "./visit";

export type Search = Record<string, string>;

export async function readSearch({ searchParams }: Pick<PageProps, "searchParams">): Promise<Search> {
  return Object.fromEntries(
    Object.entries(await searchParams).flatMap(([name, value]) =>
      value ? [[name, [value].flat()[0]!]] : [],
    ),
  );
}

/** A mistyped filter in a URL is left out, and the page shows the ones that apply. */
export function parseSearch<S extends z.ZodType>(schema: S, search: Search): z.output<S> {
  const faulty = schema.safeParse(search).error?.issues.map((issue) => issue.path[0]) ?? [];
  return schema.parse(Object.fromEntries(Object.entries(search).filter(([name]) => !faulty.includes(name))));
}

export function rangeOf(search: Search, now: number): Range {
  const { from, to = now + 1 } = parseSearch(rangeQuery, search);
  if (from !== undefined && from < to) return { from, to };
  const { ms } = RANGES.find(({ name }) => name === search.range) ?? DEFAULT_RANGE;
  return { from: now - ms, to: now + 1 };
}
