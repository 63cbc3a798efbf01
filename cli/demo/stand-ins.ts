import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { parseJson, stringifyJson, type JsonObject } from "@/lib/platform/core/json";
import { PROBLEM_LEAD, PROBLEM_LEAD_FIX } from "./cast";

export const STAND_IN_MODEL = "scripted-stand-in";

type Reply = [status: number, body: unknown];

/** A chat completion with the one answer that it knows. */
function complete(request: string): Reply {
  if (!request.includes("problemToCure") || !request.includes(PROBLEM_LEAD_FIX.edits[0]!.find)) {
    const message = `The demo's stand-in is no model: it knows one fix, for ${PROBLEM_LEAD.id}. Set up a model under Settings, Integrations.`;
    return [400, { error: { message } }];
  }
  const message = { role: "assistant", content: stringifyJson(PROBLEM_LEAD_FIX) };
  return [200, { model: STAND_IN_MODEL, choices: [{ index: 0, message, finish_reason: "stop" }] }];
}

/** The simulated agent, as a target for evals. */
function answer(request: string): Reply {
  const { input, config } = parseJson(request) as { input: string; config: JsonObject };
  const { output, error } = PROBLEM_LEAD.behave({ config, task: input, ageMs: 0, random: Math.random }).at(
    -1,
  )!;
  return [200, { output: output ?? "", error }];
}

/** Serves, on loopback, what a real deployment has elsewhere: a model, and an agent that evals can call. */
export async function startStandIns(): Promise<{ modelUrl: string; agentUrl: string; close(): void }> {
  const server = createServer(async (request, response) => {
    const [status, body] = await text(request)
      .then(request.url === "/agent" ? answer : complete)
      .catch((error: Error): Reply => [400, { error: { message: error.message } }]);
    response.writeHead(status, { "content-type": "application/json" }).end(stringifyJson(body));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { modelUrl: `${url}/v1`, agentUrl: `${url}/agent`, close: () => server.close() };
}
