import { expect, test } from "vitest";
import { diffConfigs, diffLines } from "./diff";
import { diffPage } from "./diff-page";

const text = (word, lines) => Array.from({ length: lines }, (_, line) => `${word} ${line}`).join("\n");
// The second is past the size at which a text is shown as replaced whole.
const differences = diffConfigs(
  { a: 1, b: text("old", 600), c: text("old", 3), d: 1 },
  { a: 2, b: text("new", 600), c: text("new", 3), e: 1 },
);

test.each([2, 7, 500])("pages of %i lines show each line of a diff once, in order", (maxLines) => {
  const shown = [];
  const few = maxLines < 500 ? differences.filter(({ path }) => path !== "/b") : differences;
  for (let cursor; cursor !== null;) {
    const page = diffPage(few, { cursor, maxLines });
    const lines = page.changes.flatMap(({ path, lines }) => lines.map((line) => [path, line]));
    expect(lines.length).toBeLessThanOrEqual(maxLines);
    expect([page.isFirst, page.changes[0].path]).toEqual([cursor === undefined, few[page.skipped].path]);
    shown.push(...lines);
    cursor = page.nextCursor;
  }
  expect(shown).toEqual(few.flatMap((change) => diffLines(change).map((line) => [change.path, line])));
});

test.each(["", "next", "5.0", "-1.0"])("the cursor %j gives the first page", (cursor) =>
  expect(diffPage(differences, { cursor, maxLines: 2 })).toMatchObject({ isFirst: true, nextCursor: "1.0" }),
);
