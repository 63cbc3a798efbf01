import { agentPath, type Connection } from "./connection.js";
import { errorText } from "./error-text.js";
import { Reporter } from "./reporter.js";
import type { Warnings } from "./warnings.js";

export function registerTools(
  agentId: string,
  tools: readonly object[],
  connection: Connection,
  warnings: Warnings,
): Reporter {
  const reporter = new Reporter(connection, warnings);
  try {
    reporter.send({ method: "PUT", path: agentPath(agentId, "tools"), body: JSON.stringify({ tools }) });
  } catch (error) {
    warnings.warn("refused", `The tools of "${agentId}" cannot be written as JSON (${errorText(error)}).`);
  }
  return reporter;
}
