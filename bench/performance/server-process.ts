import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { MINUTE } from "@/lib/platform/core/time";

export interface ServerProcess extends AsyncDisposable {
  url: string;
  /** From the spawn to the first good answer of its health route. */
  readyMs: number;
  output(): string;
  /** Resident memory in MB, now or at its highest. */
  memory(when: "now" | "peak"): number;
  /** CPU time so far, of all its threads. */
  cpuMs(): number;
  /** Keeps its background work off the machine while something else is measured. */
  whilePaused<T>(work: () => Promise<T>): Promise<T>;
}

interface Launch {
  command: string[];
  env: Record<string, string>;
  port: number;
  healthPath: string;
}

export async function launch({ command, env, port, healthPath }: Launch): Promise<ServerProcess> {
  const [url, start] = [`http://127.0.0.1:${port}`, performance.now()];
  // Nothing is inherited, so that no setting of the developer's points a server at a real service.
  const child = spawn(command[0]!, command.slice(1), { env: { NODE_ENV: "production", ...env } });
  const exited = once(child, "exit");
  const kill = () => child.kill("SIGKILL");
  process.once("exit", kill);
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));

  while (!(await fetch(url + healthPath).catch(() => null))?.ok) {
    if (child.exitCode !== null || performance.now() > start + 3 * MINUTE)
      throw new Error(`${command.join(" ")} did not start:\n${output}`);
    await sleep(20);
  }
  return {
    url,
    readyMs: performance.now() - start,
    output: () => output,
    memory(when) {
      const status = readFileSync(`/proc/${child.pid}/status`, "utf8");
      const [, kibibytes] = (when === "now" ? /VmRSS:\s+(\d+)/ : /VmHWM:\s+(\d+)/).exec(status)!;
      return (Number(kibibytes) * 1024) / 1e6;
    },
    cpuMs() {
      // User and system time are the 14th and 15th fields, in ticks of 10 ms.
      const [user, system] = readFileSync(`/proc/${child.pid}/stat`, "utf8")
        .split(") ")[1]!
        .split(" ")
        .slice(11);
      return (Number(user) + Number(system)) * 10;
    },
    whilePaused(work) {
      child.kill("SIGSTOP");
      return work().finally(() => child.kill("SIGCONT"));
    },
    async [Symbol.asyncDispose]() {
      process.off("exit", kill);
      kill();
      await exited;
    },
  };
}
