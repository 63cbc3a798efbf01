import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";

/** Slim Linux images have no `ps`. */
function listProcesses(): { pid: number; parent: number }[] {
  if (process.platform !== "linux") {
    const table = spawnSync("ps", ["-A", "-o", "pid=,ppid="], { encoding: "utf8" }).stdout ?? "";
    return [...table.matchAll(/(\d+) +(\d+)/g)].map((row) => ({
      pid: Number(row[1]),
      parent: Number(row[2]),
    }));
  }
  return readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name))
    .flatMap((name) => {
      try {
        const stat = readFileSync(`/proc/${name}/stat`, "utf8");
        return { pid: Number(name), parent: Number(stat.slice(stat.lastIndexOf(")")).split(" ")[2]) };
      } catch {
        return [];
      }
    });
}

function kill(id: number): void {
  try {
    process.kill(id, "SIGKILL");
  } catch {
    // It has ended already.
  }
}

export function killGroup(leader: number): void {
  if (process.platform !== "win32") kill(-leader);
}

/** Agents start their tools in groups of their own, so ending the root's group is not enough. */
export function killTree(root: number): void {
  if (process.platform === "win32") return void spawnSync("taskkill", ["/pid", String(root), "/t", "/f"]);
  const processes = listProcesses();
  const tree = new Set([root]);
  for (const member of tree) for (const { pid, parent } of processes) if (parent === member) tree.add(pid);
  for (const pid of tree) {
    killGroup(pid);
    kill(pid);
  }
}
