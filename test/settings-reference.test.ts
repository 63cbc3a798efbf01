import { format } from "prettier";
import { expect, test } from "vitest";
import { z } from "zod";
import { settingsSchema } from "@/lib/agents/settings/settings";

const INTRODUCTION = `# Agent settings

<!-- Generated from lib/agents/settings by: npx vitest run test/settings-reference.test.ts -u -->

Change these on the agent's Settings tab, or send a merge patch to \`PATCH /api/v1/agents/{id}/settings\`, in which \`null\` restores a default. The server's own settings are [variables](operating.md).`;

const code = (text) => `\`${text}\``;
const number = (value) => value.toLocaleString("en-US");

function valuesOf({ type, enum: options, minimum, exclusiveMinimum, maximum, maxItems, maxLength }) {
  if (options) return options.map(code).join(", ");
  if (type === "boolean") return "boolean";
  if (type === "array") return `up to ${maxItems} strings`;
  if (type === "string") return maxLength ? `up to ${number(maxLength)} characters` : "string";
  const from = minimum === undefined ? `over ${exclusiveMinimum}` : `from ${minimum}`;
  return `${type} ${from}${maximum === undefined ? "" : ` to ${number(maximum)}`}`;
}

function defaultOf({ default: value }) {
  if (Array.isArray(value)) return value.length > 0 ? `${value.length} built in` : "";
  return value === undefined || value === "" ? "" : code(value);
}

/** The settings under a schema. A record's keys are written as NAME. */
function leavesOf(schema, name) {
  if (schema.type !== "object") return [{ ...schema, name }];
  if (schema.properties)
    return Object.entries(schema.properties).flatMap(([key, child]) => leavesOf(child, `${name}.${key}`));
  const names = schema.propertyNames.enum?.map(code).join(", ");
  return leavesOf({ description: schema.description, ...schema.additionalProperties }, `${name}.NAME`).map(
    (leaf) => ({ ...leaf, names }),
  );
}

function section(title, description, leaves) {
  const names = leaves.find((leaf) => leaf.names)?.names;
  const rows = leaves.map((leaf) => {
    expect(leaf.description, `${leaf.name} needs a description`).toBeTruthy();
    return `| ${code(leaf.name)} | ${valuesOf(leaf)} | ${defaultOf(leaf)} | ${leaf.description} |`;
  });
  return [
    `## ${title}`,
    description && `${description}.`,
    ["| Setting | Values | Default | Meaning |", "| - | - | - | - |", ...rows].join("\n"),
    names && `NAME is one of ${names}.`,
  ].filter(Boolean);
}

test("docs/settings.md is what the settings schema gives", async () => {
  const schema = z.toJSONSchema(z.strictObject(settingsSchema.shape), { io: "input" });
  const members = Object.entries(schema.properties);
  const general = members.flatMap(([name, member]) => (member.type === "object" ? [] : { ...member, name }));
  const groups = members
    .filter(([, member]) => member.type === "object")
    .flatMap(([name, group]) => section(code(name), group.description, leavesOf(group, name)));
  const page = [INTRODUCTION, ...section("General", undefined, general), ...groups].join("\n\n");

  await expect(await format(page, { parser: "markdown" })).toMatchFileSnapshot("../docs/settings.md");
});
