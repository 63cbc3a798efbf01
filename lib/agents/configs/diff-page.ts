import { diffLines, type Difference, type DiffLine } from "./diff";

const PAGE_LINES = 500;

/** As much of a diff as one page shows. A change too long for it goes on in the next. */
export interface DiffPage {
  changes: { path: string; isOrder?: boolean; lines: DiffLine[] }[];
  /** How many changes come before these, and how many there are in all. */
  skipped: number;
  total: number;
  isFirst: boolean;
  nextCursor: string | null;
}

/** A cursor is the place of a change and of a line in it. One that names no change gives the first page. */
export function diffPage(
  differences: Difference[],
  { cursor = "", maxLines = PAGE_LINES }: { cursor?: string; maxLines?: number } = {},
): DiffPage {
  const [, change, line] = (/^(\d+)\.(\d+)$/.exec(cursor) ?? []).map(Number);
  const [skipped, firstLine] = differences[change!] ? [change!, line!] : [0, 0];
  const changes: DiffPage["changes"] = [];
  const page = { changes, skipped, total: differences.length, isFirst: skipped + firstLine === 0 };
  for (let [place, from, room] = [skipped, firstLine, maxLines]; place < page.total; place++, from = 0) {
    if (room === 0) return { ...page, nextCursor: `${place}.0` };
    const { path, isOrder } = differences[place]!;
    const lines = diffLines(differences[place]!).slice(from);
    changes.push({ path, isOrder, lines: lines.slice(0, room) });
    if (lines.length > room) return { ...page, nextCursor: `${place}.${from + room}` };
    room -= lines.length;
  }
  return { ...page, nextCursor: null };
}
