import NextLink from "next/link";
import type { ComponentProps, ReactNode } from "react";

/** Prefetching would run the queries of every page in a list, again at each refresh. */
export function Link(props: ComponentProps<typeof NextLink>): ReactNode {
  return <NextLink prefetch={false} {...props} />;
}
