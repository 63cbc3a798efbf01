import { customType, index, integer, primaryKey, real, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { parseJson, stringifyJson } from "../../sdk/typescript/src/json";

/* eslint-disable @typescript-eslint/explicit-module-boundary-types -- Drizzle infers each column's type. */
const serial = () => integer().primaryKey({ autoIncrement: true });
const flag = () => integer({ mode: "boolean" });
const json = customType<{ data: unknown; driverData: string }>({
  dataType: () => "text",
  toDriver: (value) => stringifyJson(value),
  fromDriver: (value) => parseJson(value),
});

export const sqliteBuilders = {
  table: sqliteTable,
  index,
  primaryKey,
  text,
  integer,
  serial,
  real,
  flag,
  json,
};

export type Builders = typeof sqliteBuilders;
