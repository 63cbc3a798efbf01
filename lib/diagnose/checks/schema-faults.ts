import type { ErrorObject } from "ajv";
import { isJsonObject, stringifyJson, type Json } from "@/lib/platform/core/json";
import { childPointer } from "@/lib/platform/core/json-pointer";
import { hasMark } from "@/lib/platform/redaction/marks";

export interface SchemaFault {
  type: "missing_required_param" | "type_mismatch" | "invalid_arguments" | "schema_violation";
  path: string;
  expected: string;
  actual: string;
}

const MAX_ERRORS = 200;
const MAX_FAULTS = 10;
const MAX_CHOICES = 20;

const isChoice = ({ keyword }: ErrorObject) => keyword === "enum" || keyword === "const";

/** Never the whole of a list or object, which may be large and at fault many times. */
function describe(value: unknown): string {
  if (Array.isArray(value)) return `an array of ${value.length}`;
  if (isJsonObject(value)) return "an object";
  return stringifyJson(typeof value === "string" ? value.slice(0, 300) : value);
}

function faultOf(error: ErrorObject): SchemaFault {
  const { keyword, instancePath: path, params } = error;
  const actual = describe(error.data);
  if (typeof params.missingProperty === "string") {
    const missing = childPointer(path, params.missingProperty);
    return { type: "missing_required_param", path: missing, expected: "a value", actual: "nothing" };
  }
  if (keyword === "type") {
    return { type: "type_mismatch", path, expected: [params.type].flat().join(" or "), actual };
  }
  if (isChoice(error)) {
    const choices: Json[] = params.allowedValues ?? [params.allowedValue];
    const listed = choices.slice(0, MAX_CHOICES).map(describe).join(" or ");
    const expected = choices.length > MAX_CHOICES ? `${listed} or another listed value` : listed;
    return { type: "invalid_arguments", path, expected, actual };
  }
  const extra: unknown = params.additionalProperty ?? params.unevaluatedProperty;
  if (typeof extra === "string") {
    const actual = describe((error.data as Record<string, Json>)[extra]);
    return { type: "schema_violation", path: childPointer(path, extra), expected: "no such member", actual };
  }
  return { type: "schema_violation", path, expected: `a valid value (${error.message})`, actual };
}

/** Each branch of a union fails in its own way, though the value has one fault. */
function unionFaults(union: ErrorObject, inner: SchemaFault[]): SchemaFault[] {
  const here = (type: SchemaFault["type"]) =>
    inner.filter((fault) => fault.type === type && fault.path === union.instancePath);
  const merge = (faults: SchemaFault[]) => [
    { ...faults[0]!, expected: [...new Set(faults.map(({ expected }) => expected))].join(" or ") },
  ];
  const [otherTypes, choices] = [here("type_mismatch"), here("invalid_arguments")];
  const branchesLeft = (union.schema as Json[]).length - otherTypes.length;
  const rest = inner.filter((fault) => !otherTypes.includes(fault));
  if (union.params.passingSchemas || inner.length === 0) return [faultOf(union)];
  if (branchesLeft <= 0) return merge(otherTypes);
  if (rest.length > 0 && rest.length === choices.length) return merge(choices);
  return branchesLeft === 1 && rest.length > 0 ? rest : [faultOf(union)];
}

/** A mark has lost its value's form and length, and may stand for a number. */
function isOfMark({ type, actual, expected }: SchemaFault): boolean {
  if (!hasMark(actual) || expected === "no such member") return false;
  return type !== "type_mismatch" || (/integer|number/.test(expected) && !actual.includes("_email_"));
}

/** At most one fault for each path. Ajv lists a wrong type first, and a union after its branches. */
export function schemaFaults(errors: ErrorObject[]): SchemaFault[] {
  const faults: SchemaFault[] = [];
  for (const error of errors.slice(0, MAX_ERRORS)) {
    if (error.keyword === "anyOf" || error.keyword === "oneOf") {
      const outside = faults.findLastIndex(({ path }) => !`${path}/`.startsWith(`${error.instancePath}/`));
      faults.push(...unionFaults(error, faults.splice(outside + 1)));
    } else if (error.keyword !== "if") faults.push(faultOf(error));
  }
  const byPath = new Map<string, SchemaFault>();
  for (const fault of faults) if (!byPath.has(fault.path)) byPath.set(fault.path, fault);
  return [...byPath.values()].filter((fault) => !isOfMark(fault)).slice(0, MAX_FAULTS);
}
