import type { Entry } from "./conversation";

/** What one page draws of conversations. */
const PAGE = { entries: 400, characters: 1_000_000 };

/** Stands for the entries that were left out. */
export interface Gap {
  kind: "gap";
  count: number;
}

const lengthOf = (entry: Entry): number =>
  Object.values(entry).reduce<number>((length, text) => length + (text?.length ?? 0), 0);

/** How many of the first entries fit this share of a page, and at least one. */
function fitting(entries: Entry[], share: number): number {
  let characters = 0;
  const over = entries.findIndex(
    (entry, index) =>
      index >= share * PAGE.entries || (characters += lengthOf(entry)) > share * PAGE.characters,
  );
  return over === -1 ? entries.length : Math.max(over, 1);
}

/** The conversations of one page. If they do not all fit, the long ones keep only their start and end. */
export function abridge(conversations: Entry[][]): (Entry | Gap)[][] {
  const all = conversations.flat();
  if (fitting(all, 1) === all.length) return conversations;
  return conversations.map((entries) => {
    const share = 0.5 / conversations.length;
    const [start, end] = [fitting(entries, share), fitting(entries.toReversed(), share)];
    const count = entries.length - start - end;
    return count > 0 ? [...entries.slice(0, start), { kind: "gap", count }, ...entries.slice(-end)] : entries;
  });
}
