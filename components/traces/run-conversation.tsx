import type { ReactNode } from "react";
import { readRun } from "@/lib/observe/traces/read-run";
import type { RecordedTrace } from "@/lib/observe/traces/trace";
import { EntryList } from "./entry-list";

export function RunConversation({ trace }: { trace: RecordedTrace }): ReactNode {
  return <EntryList entries={readRun(trace)} />;
}
