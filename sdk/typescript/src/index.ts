export { runAsEval } from "./eval-mode.js";
export { Ratchet } from "./ratchet.js";
export { step } from "./recording.js";
export type * from "./types.js";
