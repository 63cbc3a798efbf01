import type { ReactNode } from "react";
import { withQuery } from "@/lib/platform/core/paths";
import { ButtonLink } from "./button";

interface Props {
  path: string;
  search: Record<string, string>;
  nextCursor: string | null;
}

export function Pager({ path, search, nextCursor }: Props): ReactNode {
  if (!search.cursor && !nextCursor) return null;
  return (
    <nav aria-label="Pages" className="flex justify-end gap-2">
      {search.cursor && <ButtonLink href={withQuery(path, { ...search, cursor: null })}>Newest</ButtonLink>}
      {nextCursor && <ButtonLink href={withQuery(path, { ...search, cursor: nextCursor })}>Older</ButtonLink>}
    </nav>
  );
}
