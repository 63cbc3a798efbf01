import { DAY, HOUR, MINUTE } from "@/lib/platform/core/time";

export const DEFAULT_RANGE = { name: "24h", ms: DAY };

export const RANGES = [
  { name: "15m", ms: 15 * MINUTE },
  { name: "1h", ms: HOUR },
  DEFAULT_RANGE,
  { name: "7d", ms: 7 * DAY },
  { name: "30d", ms: 30 * DAY },
];
