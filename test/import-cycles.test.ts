import { readdirSync } from "node:fs";
import path from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";

/** The first chain of imports that comes back to one of its files, if there is one. */
function findCycle(importsOf, files, chain = [], cleared = new Set()) {
  for (const file of files.filter((each) => !cleared.has(each))) {
    if (chain.includes(file)) return [...chain.slice(chain.indexOf(file)), file];
    const cycle = findCycle(importsOf, importsOf[file] ?? [], [...chain, file], cleared);
    if (cycle) return cycle;
    cleared.add(file);
  }
}

test("a cycle is found, and a file that is imported twice is none", () => {
  expect(findCycle({ a: ["b"], b: ["c"], c: ["b"] }, ["a"])).toEqual(["b", "c", "b"]);
  expect(findCycle({ a: ["b", "c"], b: ["c"] }, ["a"])).toBeUndefined();
});

// ESLint has a rule for this, which takes longer than all the others together.
test("no files import each other in a cycle", async () => {
  const root = path.join(import.meta.dirname, "..");
  const sources = ["cli", "db", "lib"]
    .flatMap((folder) =>
      readdirSync(path.join(root, folder), { recursive: true }).map((file) => `./${folder}/${file}`),
    )
    .filter((file) => /(?<!\.test|\.d)\.ts$/.test(file));
  const { metafile } = await build({
    absWorkingDir: root,
    stdin: { contents: sources.map((file) => `import ${JSON.stringify(file)};`).join(""), resolveDir: root },
    write: false,
    metafile: true,
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
  });
  const importsOf = Object.fromEntries(
    Object.entries(metafile.inputs).map(([file, { imports }]) => [
      file,
      imports.filter(({ kind }) => kind === "import-statement").map((imported) => imported.path),
    ]),
  );
  expect(importsOf["lib/loop/background.ts"]).toContain("lib/loop/diagnose-next.ts");
  expect(findCycle(importsOf, Object.keys(importsOf))).toBeUndefined();
});
