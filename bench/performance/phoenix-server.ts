import path from "node:path";
import { freePort } from "@/scripts/free-port.js";
import { peersPython } from "./peers";
import { launch, type ServerProcess } from "./server-process";

export async function startPhoenix(dataDir: string): Promise<ServerProcess> {
  const [python, port] = [peersPython(), await freePort()];
  return launch({
    command: [python, path.join(import.meta.dirname, "phoenix-on-loopback.py"), "serve"],
    env: {
      HOME: dataDir,
      PHOENIX_WORKING_DIR: dataDir,
      PHOENIX_HOST: "127.0.0.1",
      PHOENIX_PORT: String(port),
      PHOENIX_TELEMETRY_ENABLED: "false",
      PHOENIX_ALLOW_EXTERNAL_RESOURCES: "false",
      PHOENIX_DISABLE_AGENT_ASSISTANT: "true",
    },
    port,
    healthPath: "/healthz",
  });
}
