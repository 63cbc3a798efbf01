import { execFileSync } from "node:child_process";
import { installPackages } from "@/test/install-packages";
import { figure, type Row } from "./result";

const RELEASED_MB = 522;

export const installedSize: Row = async (folder) => {
  await installPackages(folder, ["."]);
  const megabytes = parseInt(execFileSync("du", ["-sm", "node_modules"], { cwd: folder, encoding: "utf8" }));
  return [
    {
      measure: "Installed size",
      ours: figure(megabytes, "MB"),
      theirs: `${figure(RELEASED_MB, "MB")}, version 0.1.0`,
      ratio: megabytes / RELEASED_MB,
      target: { atMost: 0.5 },
    },
  ];
};
