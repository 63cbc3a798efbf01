import type { Builders } from "../sqlite/builders";
import { agentTables } from "./agents";
import { diagnoseTables } from "./diagnose";
import { evaluateTables } from "./evaluate";
import { observeTables } from "./observe";
import { platformTables } from "./platform";
import { releaseTables } from "./release";

/**
 * The tables, for either engine. Times are milliseconds since the epoch. JSON columns are `unknown` here,
 * because their shapes belong to `lib`, which this layer does not import.
 */
export function defineTables(builders: Builders) {
  const agents = agentTables(builders);
  return {
    ...platformTables(builders),
    ...agents,
    ...observeTables(builders, agents),
    ...diagnoseTables(builders, agents),
    ...evaluateTables(builders),
    ...releaseTables(builders, agents),
  };
}
