export { times } from "./times";

export const START = Date.parse("2026-03-02T12:00:00Z");
export const AGENT = "bot";
export const CONFIG = { prompt: "Be brief.", timeoutMs: 1000, retryLimit: 1, fallbackEnabled: false };

export const ok = (fields = {}) => ({ agentId: AGENT, success: true, durationMs: 100, ...fields });
export const failed = (fields = {}) => ok({ success: false, error: "Request timed out", ...fields });
