import {
  bigint,
  boolean,
  customType,
  doublePrecision,
  index,
  pgTable,
  primaryKey,
  text,
} from "drizzle-orm/pg-core";
import { parseJson, stringifyJson } from "../../sdk/typescript/src/json";
import type { Builders } from "../sqlite/builders";

// These three take what SQLite takes: a fraction to compare with, NUL in a key to look up, any JSON.
const integer = customType<{ data: number; driverData: number | string }>({
  dataType: () => "bigint",
  toDriver: Math.ceil,
  fromDriver: Number,
});
const plainText = customType<{ data: string }>({
  dataType: () => "text",
  toDriver: (value) => value.replaceAll("\0", "\uFFFD"),
});
const json = customType<{ data: unknown; driverData: string }>({
  dataType: () => "text",
  toDriver: (value) => stringifyJson(value),
  fromDriver: (value) => parseJson(value),
});

export const postgresBuilders = {
  table: pgTable,
  index,
  primaryKey,
  text: (config?: { enum: [string, ...string[]] }) => (config ? text(config) : plainText()),
  integer,
  serial: () => bigint({ mode: "number" }).primaryKey().generatedByDefaultAsIdentity(),
  real: doublePrecision,
  flag: boolean,
  json,
} as unknown as Builders;
