import { z } from "zod";
import { jsonPointer } from "@/lib/platform/core/json-pointer";
import { budgetSettings } from "./budget";
import { checkSettings } from "./checks";
import { guardSettings } from "./guard";
import { knobSettings } from "./knobs";
import { scoreSettings } from "./scores";

const HOURS_IN_YEAR = 8760;

export const settingsSchema = z
  .strictObject({
    critical: z.boolean().default(false).describe("One failure is a trigger"),
    approval: z
      .enum(["manual", "auto"])
      .default("manual")
      .describe("With `auto`, the built-in strategy's patches start by themselves. No other patch does"),
    requireGate: z.boolean().default(false).describe("A patch needs a passing eval gate before approval"),
    requireSecondPerson: z
      .boolean()
      .default(false)
      .describe("The approver must not be the proposer. Only the admin key can turn it off"),
    storeContent: z
      .boolean()
      .default(true)
      .describe("If false, runs keep only their outcome, failure class, timing and usage"),
    profile: z
      .strictObject({
        failureThreshold: z.int().min(1).max(1000).optional().describe("The failures that run the strategy"),
        windowHours: z
          .number()
          .positive()
          .max(HOURS_IN_YEAR)
          .optional()
          .describe("The time in which they are counted"),
        cooldownHours: z
          .number()
          .min(0)
          .max(HOURS_IN_YEAR)
          .optional()
          .describe("The pause after a patch or a rollout"),
      })
      .prefault({})
      .describe("Values set by hand. The others follow the agent's traffic"),
    latencyTargetMs: z
      .number()
      .positive()
      .default(5000)
      .describe(
        "For P90. Unless it is set, the target is learned from the agent's runs, and this number is not used",
      ),
    hexagram: z
      .strictObject({
        propose: z.boolean().default(true).describe("Whether the built-in strategy writes patches"),
        explore: z.boolean().default(false).describe("Whether it may try a small change on a healthy agent"),
      })
      .prefault({}),
    model: z
      .strictObject({
        editablePaths: z
          .array(jsonPointer)
          .max(100)
          .default([])
          .describe("The only texts that a model may edit: these JSON Pointers, and those under them"),
        automatic: z
          .boolean()
          .default(false)
          .describe("Ask a model on a trigger, and for a tool that needs a rewrite"),
        referenceNotes: z.string().max(50_000).default("").describe("What a review may cite"),
      })
      .prefault({}),
    repository: z
      .strictObject({
        name: z
          .string()
          .regex(/^(?!\.+\/)[\w.-]+\/(?!\.+$)[\w.-]+$/, "must look like owner/repo")
          .optional()
          .describe("On GitHub, as owner/repo"),
        branch: z.string().min(1).max(200).optional().describe("By default, the repository's own default"),
      })
      .prefault({}),
    knobs: knobSettings.prefault({}),
    guard: guardSettings.prefault({}).describe("A rollout keeps the values that it started with"),
    scores: scoreSettings.prefault({}),
    checks: checkSettings.prefault({}),
    budget: budgetSettings.prefault({}),
  })
  .meta({ id: "Settings" });

export type Settings = z.output<typeof settingsSchema>;
