import type { Json } from "@/lib/platform/core/json";
import type { PatchChange } from "./patch";

/** One edit of a patch, which an operator can keep or drop. */
export interface Part {
  name: string;
  path: string;
  /** Absent for a value that is set, and for a new file. */
  before?: string;
  after: Json;
}

export function partsOf({ set, edits, files }: PatchChange): Part[] {
  const replacing = (list: string, items: PatchChange["edits"]) =>
    (items ?? []).map(({ path, find, replace }, index) => ({
      name: `${list}.${index}`,
      path,
      before: find || undefined,
      after: replace,
    }));
  return [
    ...Object.entries(set ?? {}).map(([key, after]) => ({ name: `set.${key}`, path: `/${key}`, after })),
    ...replacing("edits", edits),
    ...replacing("files", files),
  ];
}

export function onlyParts({ set, edits, files }: PatchChange, names: ReadonlySet<string>): PatchChange {
  return {
    set: set && Object.fromEntries(Object.entries(set).filter(([key]) => names.has(`set.${key}`))),
    edits: edits?.filter((_, index) => names.has(`edits.${index}`)),
    files: files?.filter((_, index) => names.has(`files.${index}`)),
  };
}
