import type { JsonObject } from "@/lib/platform/core/json";
import { DAY, HOUR } from "@/lib/platform/core/time";
import { modelCall, tool, type CastMember } from "./scene";

/** Its provider began to fail two hours ago. The strategy's patch turns the fallback on, which helps. */
const supportBot: CastMember = {
  id: "support-bot",
  config: {
    prompt:
      "You answer questions about orders.\nLook the order up before you reply.\nKeep replies under 80 words.",
    timeoutMs: 8000,
    retryLimit: 0,
    fallbackEnabled: false,
  },
  runsPerHour: 30,
  tasks: ["Where is my order?", "Change my delivery address", "Cancel my order", "I was charged twice"],
  behave(scene) {
    const lookup = tool(
      scene,
      "find_order",
      120,
      { orderId: "A-1042" },
      { orderId: "A-1042", status: "shipped" },
    );
    const answer = { output: "Order A-1042 has shipped." };
    if (scene.random() >= (scene.ageMs < 2 * HOUR ? 0.35 : 0.01))
      return [lookup, modelCall(scene, "primary-large", 700, answer)];
    const refused = modelCall(scene, "primary-large", 40, { error: "HTTP 503 Service Unavailable" });
    return [
      lookup,
      refused,
      ...(scene.config.fallbackEnabled ? [modelCall(scene, "backup-large", 600, answer)] : []),
    ];
  },
};

/** It grew slow nine hours ago. The strategy's patch trims its context, and it then gives up without an error. */
const researchAgent: CastMember = {
  id: "research-agent",
  config: {
    prompt: "Answer from the sources, and cite each claim.",
    contextBudget: 32_000,
    maxToolFanout: 4,
  },
  settings: { latencyTargetMs: 1600 },
  runsPerHour: 20,
  tasks: [
    "Compare three vector databases",
    "Summarise this quarter's filings",
    "Find prior work on bloom filters",
  ],
  behave(scene) {
    const search = tool(
      scene,
      "search_web",
      scene.ageMs < 9 * HOUR ? 1000 : 300,
      { query: scene.task },
      { results: 8 },
    );
    const givesUp = scene.random() < (Number(scene.config.contextBudget) < 30_000 ? 0.85 : 0.02);
    const result = {
      output: givesUp
        ? "I'm sorry, I couldn't find enough in the sources to answer that."
        : `${scene.task}: here is a summary, with ${3 + Math.floor(scene.random() * 5)} of the 8 sources cited.`,
    };
    return [search, modelCall(scene, "primary-large", 750, result)];
  },
};

/** Healthy, with one patch kept and one rolled back behind it. */
const codeReviewer: CastMember = {
  id: "code-reviewer",
  config: { prompt: "Review the diff.\nReply in JSON.", model: "primary-large", timeoutMs: 20_000 },
  settings: { hexagram: { propose: false } },
  runsPerHour: 12,
  historyDays: 20,
  tasks: ["Review: add retry to uploader", "Review: fix date parsing", "Review: bump dependencies"],
  behave(scene) {
    const { model, prompt } = scene.config as { model: string; prompt: string };
    const failureRate = model === "primary-small" ? 0.4 : prompt.includes("No prose") ? 0.01 : 0.09;
    const result =
      scene.random() < failureRate
        ? { error: "SyntaxError: Unexpected token 'H' is not valid JSON" }
        : { output: '{"approve": true}' };
    return [
      tool(scene, "read_diff", 200, { path: "src" }, { files: 3 }),
      modelCall(scene, model, 1900, result),
    ];
  },
  pastPatches: [
    {
      ageMs: 17 * DAY,
      title: "Forbid prose around the JSON",
      rationale: "Some replies open with a greeting, and then fail to parse.",
      set: { prompt: "Review the diff.\nReply in JSON.\nNo prose before or after it." },
    },
    {
      ageMs: 16 * HOUR,
      title: "Use the small model",
      rationale: "It should be enough for short diffs.",
      set: { model: "primary-small" },
    },
  ],
};

/** Rate-limited for the second time, and with no config to patch, so it gets advice. */
const invoiceExtractor: CastMember = {
  id: "invoice-extractor",
  runsPerHour: 12,
  tasks: ["Extract the totals from a scanned invoice", "Match an invoice to its order"],
  behave: (scene) => [
    scene.random() < (scene.ageMs < 14 * HOUR || Math.abs(scene.ageMs - 3 * DAY) < 3 * HOUR ? 0.3 : 0.01)
      ? modelCall(scene, "vision-medium", 30, { error: "RateLimitError: 429 Too Many Requests" })
      : modelCall(scene, "vision-medium", 2400, { output: "The invoice is complete." }),
  ],
};

const object = (properties: JsonObject): JsonObject => ({
  type: "object",
  properties,
  required: Object.keys(properties),
});

/** Its runs mostly succeed, and are full of things to diagnose. */
const bookingAgent: CastMember = {
  id: "booking-agent",
  config: {
    prompt: "Book flights for the user.\nConfirm each booking with its reference.",
    maxToolFanout: 1,
  },
  settings: { budget: { preset: "lenient" }, hexagram: { propose: false } },
  tools: [
    {
      name: "search_flights",
      inputSchema: object({ to: { type: "string" }, passengers: { type: "integer" } }),
    },
    { name: "get_profile", inputSchema: object({ userId: { type: "string" } }) },
    { name: "seat_map", inputSchema: object({ flight: { type: "string" } }) },
    {
      name: "book",
      inputSchema: object({ flight: { type: "string" } }),
      deprecated: true,
      replacedBy: "book_flight",
    },
    { name: "book_flight", inputSchema: object({ flight: { type: "string" } }) },
  ],
  runsPerHour: 8,
  tasks: [
    ...Array<string>(19).fill("Book me a flight to Lisbon"),
    "I keep asking for a window seat, and it is still not working",
  ],
  behave(scene) {
    const chance = (rate: number) => scene.random() < rate;
    const passengers = chance(scene.ageMs < 10 * HOUR ? 0.3 : 0.04) ? "two" : 2;
    const search = () =>
      tool(scene, "search_flights", 380, { to: "LIS", passengers }, { flights: ["TP1353"] });
    const seats = tool(scene, "seat_map", 250, { flight: "TP1353" }, { flight: "TP1353", free: ["12A"] });
    return [
      { ...modelCall(scene, "primary-large", 600, { output: "I will look for flights." }), name: "plan" },
      tool(scene, "get_profile", 220, { userId: "u-77" }, { userId: "u-77", tier: "gold" }),
      search(),
      ...(chance(0.4) ? [search()] : []),
      ...(chance(0.2)
        ? [chance(0.6) ? { ...seats, output: undefined, error: "Seat service returned no layout" } : seats]
        : []),
      tool(scene, chance(0.08) ? "book" : "book_flight", 300, { flight: "TP1353" }, { reference: "QX7P2M" }),
      modelCall(scene, "primary-large", 700, {
        output: `You are on flight TP1353, with reference ${chance(0.04) ? "ZK4R9D" : "QX7P2M"}.`,
      }),
    ];
  },
  review: (random): JsonObject =>
    random() < 0.55
      ? { outcome: "success", strengths: ["Quick and clear"] }
      : { outcome: "partial", corrections: ["Ask for the seat preference before booking"] },
};

const PLANS = [
  { name: "Starter", usd: 12, seats: 3 },
  { name: "Team", usd: 49, seats: 15 },
  { name: "Business", usd: 180, seats: 60 },
];
const planQuestion = ({ name }: (typeof PLANS)[number]): string =>
  `What does the ${name} plan cost, and how many seats does it have?`;

/** A patch lets it answer without its tool. Nothing fails, and only a reader can tell that those answers are guesses. */
const pricingAssistant: CastMember = {
  id: "pricing-assistant",
  config: { prompt: "Answer questions about our plans.\nAlways look the plan up first." },
  settings: { hexagram: { propose: false } },
  runsPerHour: 15,
  historyDays: 2,
  tasks: PLANS.map(planQuestion),
  behave(scene) {
    const plan = PLANS.find((each) => planQuestion(each) === scene.task)!;
    if (String(scene.config.prompt).includes("only if") && scene.random() < 0.7) {
      const output = `From memory, the ${plan.name} plan is probably free, with as many seats as you like.`;
      return [modelCall(scene, "primary-large", 850, { output })];
    }
    const output = `The ${plan.name} plan costs $${plan.usd} a month, and it comes with ${plan.seats} seats for your team.`;
    return [
      tool(scene, "get_plan", 150, { name: plan.name }, plan),
      modelCall(scene, "primary-large", 700, { output }),
    ];
  },
  pastPatches: [
    {
      ageMs: 12 * HOUR,
      title: "Look plans up only when needed",
      rationale: "Most questions are simple, and the lookup costs time.",
      set: { prompt: "Answer questions about our plans.\nLook the plan up only if you must." },
    },
  ],
};

const RETURN_RULE = "Refund each return to the card that paid.";
const GIFT_RULE = "Refund a gift as store credit.";

/** Gifts have always failed. It waits for a visitor to take that problem to a kept fix. */
const returnsDesk: CastMember = {
  id: "returns-desk",
  config: { prompt: `You handle returns.\n${RETURN_RULE}` },
  settings: { hexagram: { propose: false }, requireGate: true, model: { editablePaths: ["/prompt"] } },
  runsPerHour: 10,
  historyDays: 2,
  tasks: ["kettle", "lamp", "scarf", "tent", "chair"].flatMap((item) => [
    `Return my ${item}: it is too small`,
    `Return my ${item}: it came damaged`,
    `Return my ${item}: it was a gift`,
  ]),
  behave(scene) {
    const [item, isGift] = [/my (\w+)/.exec(scene.task)?.[1] ?? "order", scene.task.includes("gift")];
    const to = isGift && /store credit/i.test(String(scene.config.prompt)) ? "store credit" : "your card";
    const refund = tool(scene, "refund", 150, { item, to }, { item, refundedTo: to });
    if (isGift && to === "your card")
      return [{ ...refund, output: undefined, error: "Refund declined: a gift has no card to refund" }];
    return [refund, modelCall(scene, "primary-large", 500, { output: `The ${item} is refunded to ${to}.` })];
  },
};

export const PROBLEM_LEAD_FIX = {
  title: "Refund gifts as store credit",
  rootCause: "The prompt sends every refund to a card, and a gift has none.",
  rationale: "This fix is scripted: the demo's stand-in gave it, and no model was asked.",
  changeKind: "edge_case",
  risk: "low",
  edits: [{ path: "/prompt", find: RETURN_RULE, replace: `${RETURN_RULE}\n${GIFT_RULE}` }],
};

/** Too few runs for a state. */
const weeklyDigest: CastMember = {
  id: "weekly-digest",
  runsPerHour: 1 / 70,
  tasks: ["Write the digest"],
  behave: (scene) => [modelCall(scene, "primary-large", 4200, { output: "This week in brief." })],
};

export const CAST = [
  supportBot,
  researchAgent,
  codeReviewer,
  bookingAgent,
  invoiceExtractor,
  pricingAssistant,
  returnsDesk,
  weeklyDigest,
];
export const LIVE_LEADS = { helped: supportBot, harmed: researchAgent };
export const PROBLEM_LEAD = returnsDesk;
export const UNVERIFIED_LEAD = pricingAssistant;
