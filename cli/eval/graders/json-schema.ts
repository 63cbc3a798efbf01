import { Ajv, type ErrorObject } from "ajv";
import { Ajv2019 } from "ajv/dist/2019.js";
import { Ajv2020 } from "ajv/dist/2020.js";
import { fullFormats } from "ajv-formats/dist/formats.js";
import { z } from "zod";
import { exactValidator } from "@/lib/diagnose/checks/exact-validator";
import { judgeJson } from "@/lib/diagnose/judges/rules";
import { isJsonObject, type Json } from "@/lib/platform/core/json";
import { readJsonFile } from "../jsonl";
import { scoreOf, type Grader } from "./grader";
import { withTimeLimit } from "./time-limit";

/** Not the server's validator, which has no lookaround in patterns, and knows fewer formats. */
function compile(schema: unknown): (value: Json) => ErrorObject[] {
  if (!isJsonObject(schema))
    throw new Error("Give a JSON Schema object in json-schema:FILE, or in metadata.schema.");
  const { $schema, ...rules } = schema;
  const Draft = /draft-0/.test(String($schema)) ? Ajv : /2019-09/.test(String($schema)) ? Ajv2019 : Ajv2020;
  const ajv = new Draft({ allErrors: true, strict: false, logger: false, formats: fullFormats });
  return exactValidator(ajv, rules);
}

export async function jsonSchemaGrader(file?: string): Promise<Grader> {
  const given = file === undefined ? undefined : compile(await readJsonFile(file, z.unknown()));
  return ({ output, metadata }) => {
    const validate = given ?? compile(metadata.schema);
    return scoreOf(judgeJson(output, (value) => withTimeLimit(() => validate(value))));
  };
}
