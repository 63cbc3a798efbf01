import { LIMIT_NAMES } from "@/lib/agents/settings/budget";
import { KNOB_NAMES } from "@/lib/agents/settings/knobs";
import { LIMITS } from "@/lib/diagnose/latency/budget";
import { capitalize } from "@/lib/platform/core/format";

export interface SettingField {
  /** A JSON Pointer into the settings. */
  path: string;
  label: string;
  hint?: string;
  kind:
    | "number"
    | "percent"
    | "text"
    | "lines"
    | "prose"
    | "switch"
    | { options: [value: string, label: string][] };
  placeholder?: string;
  /** Shown only while another setting has this value. */
  onlyIf?: [path: string, value: string];
}

export interface SettingSection {
  title: string;
  description: string;
  /** For a section that is folded away: its anchor, and what it holds. */
  fold?: { id: string; summary: string };
  fields: SettingField[];
}

export const MAIN_SETTINGS: SettingSection = {
  title: "Essentials",
  description:
    "The defaults suit most agents. Only the hexagram strategy's bounded patches can be approved automatically, and the guard watches those too.",
  fields: [
    {
      path: "/approval",
      label: "Approval of patches",
      kind: {
        options: [
          ["manual", "By an operator"],
          ["auto", "Automatic"],
        ],
      },
    },
    {
      path: "/latencyTargetMs",
      label: "P90 latency target (ms)",
      hint: "When empty, it is learned from the agent's runs.",
      kind: "number",
      placeholder: "Automatic",
    },
    {
      path: "/guard/dryRun",
      label: "Guard dry run",
      hint: "Report the verdict, and leave the decision to you.",
      kind: "switch",
    },
    {
      path: "/requireGate",
      label: "Require the eval gate",
      hint: "Overriding it needs a reason.",
      kind: "switch",
    },
    { path: "/critical", label: "Critical", hint: "A single failure triggers.", kind: "switch" },
  ],
};

export const FOLDED_SETTINGS: Required<SettingSection>[] = [
  {
    title: "When to act",
    fold: { id: "triggers", summary: "Failure threshold, window and cooldown" },
    description:
      "Enough failures within the window run the strategy. An empty field follows the agent's traffic.",
    fields: [
      {
        path: "/profile/failureThreshold",
        label: "Failures that trigger",
        kind: "number",
        placeholder: "Automatic",
      },
      { path: "/profile/windowHours", label: "Window (hours)", kind: "number", placeholder: "Automatic" },
      { path: "/profile/cooldownHours", label: "Cooldown (hours)", kind: "number", placeholder: "Automatic" },
    ],
  },
  {
    title: "Patches",
    fold: { id: "patches", summary: "A second person, and the built-in strategy" },
    description: "Who may approve a patch, and whether Ratchet proposes its own.",
    fields: [
      {
        path: "/requireSecondPerson",
        label: "Require a second person",
        hint: "Nobody approves their own patch, and none is automatic. Only the admin key can turn this off.",
        kind: "switch",
      },
      {
        path: "/hexagram/propose",
        label: "Hexagram strategy",
        hint: "Turn it off to use only your own.",
        kind: "switch",
      },
      {
        path: "/hexagram/explore",
        label: "Explore",
        hint: "Allow a small trial while healthy.",
        kind: "switch",
      },
    ],
  },
  {
    title: "Guard",
    fold: { id: "guard", summary: "Margins, and how long a rollout may take" },
    description: "The rule that gives a rollout its verdict. A change applies from the next rollout.",
    fields: [
      {
        path: "/guard/mode",
        label: "Mode",
        kind: {
          options: [
            ["evidence", "Evidence: sequential tests"],
            ["classic", "Classic: fixed thresholds"],
          ],
        },
      },
      {
        path: "/guard/awaitOutcomes",
        label: "Wait for outcomes",
        hint: "Count a run only once your judge has scored it.",
        kind: "switch",
      },
      { path: "/guard/maxHours", label: "Inconclusive after (hours)", kind: "number" },
      {
        path: "/guard/requireBetter",
        label: "Require better",
        hint: "Withdraw a patch that is not shown to be better, even a harmless one.",
        kind: "switch",
        onlyIf: ["/guard/mode", "evidence"],
      },
      {
        path: "/guard/successMargin",
        label: "Success margin (points)",
        hint: "When empty, the base version's failure rate, from 2 to 10 points.",
        kind: "percent",
        placeholder: "Automatic",
        onlyIf: ["/guard/mode", "evidence"],
      },
      {
        path: "/guard/successMargin",
        label: "Success margin (points)",
        kind: "percent",
        placeholder: "10",
        onlyIf: ["/guard/mode", "classic"],
      },
      { path: "/guard/latencyMargin", label: "Latency margin (%)", kind: "percent" },
      { path: "/guard/maxConsecutiveFailures", label: "Failures in a row", kind: "number" },
      {
        path: "/guard/costMargin",
        label: "Cost margin (%)",
        kind: "percent",
        onlyIf: ["/guard/mode", "evidence"],
      },
      {
        path: "/guard/maxRuns",
        label: "Inconclusive after (runs)",
        hint: "Candidate runs. A session counts once.",
        kind: "number",
        onlyIf: ["/guard/mode", "evidence"],
      },
      {
        path: "/guard/minRuns",
        label: "Compare from (runs)",
        kind: "number",
        onlyIf: ["/guard/mode", "classic"],
      },
      {
        path: "/guard/keepAfterRuns",
        label: "Keep after (runs)",
        kind: "number",
        onlyIf: ["/guard/mode", "classic"],
      },
    ],
  },
  {
    title: "Checks",
    fold: { id: "checks", summary: "Tool calls, replies and frustration" },
    description: "What each run is checked for. A change applies to runs that arrive afterwards.",
    fields: [
      { path: "/checks/toolCalls", label: "Tool calls", hint: "Names and arguments.", kind: "switch" },
      {
        path: "/checks/toolResults",
        label: "Tool results",
        hint: "Errors, empty and malformed results.",
        kind: "switch",
      },
      {
        path: "/checks/strict",
        label: "Strict",
        hint: "Any high finding makes a run's score 0.",
        kind: "switch",
      },
      {
        path: "/checks/reply",
        label: "Replies",
        hint: "Heuristics: facts that nothing supports.",
        kind: "switch",
      },
      {
        path: "/checks/frustration",
        label: "Frustration",
        hint: "Phrases in the user's messages.",
        kind: "switch",
      },
      {
        path: "/checks/unsupportedShare",
        label: "Unsupported facts that are a finding (%)",
        kind: "percent",
      },
      {
        path: "/checks/frustrationPhrases",
        label: "Phrases of frustration",
        hint: "One on each line. A single word counts only as a sentence of its own.",
        kind: "lines",
      },
    ],
  },
  {
    title: "Latency budget",
    fold: { id: "budget", summary: "Limits for runs, models and tools" },
    description: "A preset, your own limits, or both. An empty limit follows the preset.",
    fields: [
      {
        path: "/budget/preset",
        label: "Preset",
        kind: { options: ["none", "strict", "moderate", "lenient"].map((name) => [name, capitalize(name)]) },
      },
      ...LIMIT_NAMES.map((name): SettingField => ({
        path: `/budget/limitsMs/${name}`,
        label: `${LIMITS[name].label} (ms)`,
        kind: "number",
        placeholder: "Preset",
      })),
      { path: "/budget/anomalyFactor", label: "Anomaly from (times the mean)", kind: "number" },
    ],
  },
  {
    title: "Model and repository",
    fold: { id: "model", summary: "What a model may edit, and where the code is" },
    description:
      "A model's patch is confined to these paths, and is never approved automatically. Set the model and GitHub up under Settings.",
    fields: [
      {
        path: "/model/editablePaths",
        label: "Paths that a model may edit",
        hint: "JSON Pointers, one on each line.",
        kind: "lines",
        placeholder: "/prompt",
      },
      {
        path: "/model/referenceNotes",
        label: "Reference notes",
        hint: "What a review may cite.",
        kind: "prose",
      },
      {
        path: "/model/automatic",
        label: "Suggest by itself",
        hint: "On a trigger, or for a tool under 0.6. At most once a day for each.",
        kind: "switch",
      },
      { path: "/repository/name", label: "Repository", kind: "text", placeholder: "owner/repo" },
      { path: "/repository/branch", label: "Branch", kind: "text", placeholder: "Its default" },
    ],
  },
  {
    title: "Privacy",
    fold: { id: "privacy", summary: "Whether content is stored" },
    description: "It applies to what arrives from now on.",
    fields: [
      {
        path: "/storeContent",
        label: "Store content",
        hint: "When off, runs keep their outcome, failure class, timing, tokens and cost. Checks on text, judges and replays have nothing to read.",
        kind: "switch",
      },
    ],
  },
  {
    title: "Knobs",
    fold: { id: "knobs", summary: "Paths and bounds of what the strategy turns" },
    description:
      "Where your config keeps each knob, as a JSON Pointer, and how far the strategy may turn it. Default bounds come from the knob's first value.",
    fields: KNOB_NAMES.flatMap((knob): SettingField[] => [
      { path: `/knobs/${knob}/path`, label: knob, kind: "text", placeholder: `/${knob}` },
      ...(knob === "fallbackEnabled" ? [] : ["min", "max"]).map((bound): SettingField => ({
        path: `/knobs/${knob}/${bound}`,
        label: `${knob} ${bound}`,
        kind: "number",
        placeholder: "Default",
      })),
    ]),
  },
];
