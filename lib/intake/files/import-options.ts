import iconv from "iconv-lite";
import { Info } from "luxon";
import { z } from "zod";
import { clientId } from "@/lib/platform/core/text";

export const importOptions = z.object({
  agentId: clientId.optional().describe("The agent of records that name none"),
  timezone: z
    .string()
    .refine((name) => Info.normalizeZone(name).isValid, "must be a zone such as Europe/Berlin or UTC+8")
    .optional()
    .describe("The zone of times that have none; UTC by default"),
  dateOrder: z.enum(["dmy", "mdy"]).optional().describe("How to read a date such as 01/02/2026"),
  decimal: z.enum(["point", "comma"]).optional().describe("The decimal mark of numbers in CSV"),
  encoding: z
    .string()
    .refine((name): boolean => iconv.encodingExists(name), "must be an encoding such as shift_jis or gbk")
    .optional()
    .describe("The encoding of a file that has no byte-order mark"),
});

export type ImportOptions = z.output<typeof importOptions>;

/** The options of one import, and what it has had to assume so far. */
export interface Reading extends ImportOptions {
  notes: Set<string>;
  isCsv?: boolean;
  /** What the cells of each column have shown of its decimal mark or date order. */
  signs?: Map<string, Set<string>>;
}
