import type { ReactNode } from "react";
import { NothingHere } from "@/components/shell/nothing-here";

export default function NotFound(): ReactNode {
  return (
    <main className="pt-24">
      <NothingHere />
    </main>
  );
}
