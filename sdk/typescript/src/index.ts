export { runAsEval } from "./eval-mode.js";
export { PROPOSAL_GUIDANCE } from "./proposal-definitions.js";
export type * from "./proposal-types.js";
export { Ratchet } from "./ratchet.js";
export { step } from "./recording.js";
export { RunSpanProcessor } from "./span-processor.js";
export { forClaudeAgentSdk, forPiAgent } from "./tool-shapes.js";
export type * from "./types.js";
