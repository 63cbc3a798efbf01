import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { ROUTES } from "@/app/api/routes";
import { GET } from "@/app/api/v1/openapi.json/route";
import { openApiDocument } from "@/lib/http/openapi";
import { apiNames, commandNames, sdkNames, variableNames } from "./names";

const pinned = (name) => readFileSync(`test/released/${name}.txt`, "utf8").trim().split("\n");
const releasedApi = () => JSON.parse(gunzipSync(readFileSync("test/released/openapi.json.gz")));
const currentApi = () =>
  JSON.parse(JSON.stringify(openApiDocument({ ...ROUTES, "/api/v1/openapi.json": { GET } }, "")));

function breaks(released, current) {
  const [before, after] = [apiNames(released), apiNames(current)];
  return [
    ...[...before.offered].filter((name) => !after.offered.has(name)),
    ...[...after.required]
      .filter(([name, holder]) => before.offered.has(holder) && !before.required.has(name))
      .map(([name]) => `${name} is now required`),
  ];
}

test("every released route, role, field and value is still offered, and nothing more is required", () => {
  expect(breaks(releasedApi(), currentApi())).toEqual([]);
});

test("a field that goes, or turns required, is a break", () => {
  const changed = releasedApi();
  delete changed.components.schemas.Rollback.properties.confirmedAt;
  const { requestBody } = changed.paths["/api/v1/agents/{id}/rollback"].post;
  requestBody.content["application/json"].schema.required.push("toVersion");
  expect(breaks(releasedApi(), changed)).toEqual(
    expect.arrayContaining([
      "POST /api/v1/agents/{id}/rollback gives 200 application/json.confirmedAt",
      "POST /api/v1/agents/{id}/rollback takes application/json.toVersion is now required",
    ]),
  );
});

test.each([
  ["commands", commandNames],
  ["sdk-typescript", sdkNames],
  ["variables", variableNames],
])("every name in the released %s is still there", (list, names) => {
  const current = names();
  expect(pinned(list).filter((name) => !current.includes(name))).toEqual([]);
});

test("the fixture and the migrations of a released format are as they were released", () => {
  for (const [hash, file] of pinned("files").map((line) => line.split(/ +/)))
    expect(createHash("sha256").update(readFileSync(file)).digest("hex"), file).toBe(hash);
});
