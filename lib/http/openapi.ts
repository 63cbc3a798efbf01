import { z } from "zod";
import { rolesWith } from "@/lib/platform/access/roles";
import { stringifyJson } from "@/lib/platform/core/json";
import type { Route, RouteSpec } from "./route";

type Schema = z.core.JSONSchema.JSONSchema;
export type RouteTable = Record<string, Partial<Record<"GET" | "POST" | "PUT" | "PATCH" | "DELETE", Route>>>;

// Loose, since OTLP and OFREP put their own form of an error beside it.
const errorSchema = z
  .looseObject({ error: z.object({ code: z.string(), message: z.string() }) })
  .meta({ id: "Error" });

/** The OpenAPI document, derived from the schemas that the routes themselves use. */
export function openApiDocument(routes: RouteTable, version: string): object {
  const schemas: Record<string, unknown> = {};

  /** Moves named shapes to the document's components. Input differs from output where there are defaults. */
  function convert(shape: z.ZodType, io: "input" | "output"): Schema {
    const nameOf = (id: string) => (io === "input" && !id.endsWith("Input") ? `${id}Input` : id);
    const text = stringifyJson(z.toJSONSchema(z.object({ shape }), { io, unrepresentable: "any" }));
    const linked = text.replace(
      /"#\/\$defs\/(\w+)"/g,
      (_, id: string) => `"#/components/schemas/${nameOf(id)}"`,
    );
    const { properties, $defs = {} } = JSON.parse(linked) as Schema;
    for (const [id, { id: _, ...definition }] of Object.entries($defs)) schemas[nameOf(id)] = definition;
    return properties!.shape as Schema;
  }

  function content(bodies: Record<string, z.ZodType>, io: "input" | "output"): object {
    return Object.fromEntries(
      Object.entries(bodies).map(([type, shape]) => [type, { schema: convert(shape, io) }]),
    );
  }

  function responses({ answer, otherType, emptyAnswers = {}, restate }: RouteSpec): object {
    const other = otherType ? { [otherType]: z.unknown() } : {};
    const answers =
      answer && (typeof answer === "string" ? { [answer]: z.unknown() } : { "application/json": answer });
    const errors = { "application/json": errorSchema, ...(restate && other) };
    return {
      ...(answers && { 200: { description: "Done", content: content({ ...answers, ...other }, "output") } }),
      ...Object.fromEntries(
        Object.entries(emptyAnswers).map(([status, description]) => [status, { description }]),
      ),
      default: { description: "Refused", content: content(errors, "output") },
    };
  }

  function operation(path: string, spec: RouteSpec): object {
    const { summary, access, query, headers = {}, body, rawBody } = spec;
    const { properties = {}, required = [] } = query ? convert(query, "input") : {};
    const bodies = body ? { "application/json": body } : rawBody;
    return {
      summary,
      description: access === "public" ? "Needs no key." : `Roles: ${rolesWith(access).join(", ")}.`,
      security: access === "public" ? [] : [{ key: [] }],
      parameters: [
        ...(path.includes("{id}")
          ? [{ name: "id", in: "path", required: true, schema: { type: "string" } }]
          : []),
        ...Object.entries(properties).map(([name, schema]) => ({
          name,
          in: "query",
          required: required.includes(name),
          schema,
        })),
        ...Object.entries(headers).map(([name, description]) => ({
          name,
          in: "header",
          description,
          schema: { type: "string" },
        })),
      ],
      requestBody: bodies && { content: content(bodies, "input") },
      responses: responses(spec),
    };
  }

  const paths = Object.entries(routes).map(([path, methods]) => [
    path,
    Object.fromEntries(
      Object.entries(methods).map(([method, { spec }]) => [method.toLowerCase(), operation(path, spec)]),
    ),
  ]);
  return {
    openapi: "3.1.0",
    info: { title: "Ratchet", version, license: { name: "MIT", identifier: "MIT" } },
    paths: Object.fromEntries(paths),
    components: { schemas, securitySchemes: { key: { type: "http", scheme: "bearer" } } },
  };
}
