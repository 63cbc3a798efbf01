import { isJsonObject, type Json, type JsonObject } from "@/lib/platform/core/json";
import type { Redactor } from "@/lib/platform/redaction/redactor";

type Change = (value: Json) => Json;

/** Whatever has the wrong shape is left for the schema to refuse. */
function changing(changes: Record<string, Change>): Change {
  return (value) => {
    if (!isJsonObject(value)) return value;
    const changed: JsonObject = { ...value };
    for (const name in changes) if (value[name] != null) changed[name] = changes[name]!(value[name]);
    return changed;
  };
}

const each =
  (change: Change): Change =>
  (value) =>
    Array.isArray(value) ? value.map(change) : value;

/** For a trace as it was sent: parsing cuts long text, and half a secret would match no rule. */
export function traceRedactor(redactor: Redactor): (item: unknown) => unknown {
  const json: Change = (value) => redactor.json(value);
  const id: Change = (value) => redactor.id(value);
  const content = { input: json, output: json, error: json };
  const redact = changing({
    ...{ ...content, task: json, context: json, sessionId: id, userId: id },
    steps: each(changing({ ...content, name: json })),
    outcome: changing({ reason: json, source: json, actor: json }),
    scores: each(changing({ comment: json, source: json, sessionId: id })),
  });
  return (item) => redact(item as Json);
}
