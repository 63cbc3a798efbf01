import { roughSize, toPieces } from "./pieces";

/** Splits into writes what must be stored in the order given. Each item counts as a row. */
export function orderedPieces<Item>(items: Item[]): Item[][] {
  if (items.length === 0) return [];
  const measure = (item: Item) => ({ sender: "", endedAt: 0, rows: 1, bytes: roughSize(item) });
  return toPieces(items, measure).map((piece) => piece.items);
}
