"use client";

import { useEffect, useRef, type ReactNode } from "react";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Notice } from "@/components/ui/notice";
import { Table, type Column } from "@/components/ui/table";
import { formatCount } from "@/lib/platform/core/format";
import { isWhole, summarize, type ImportResult } from "@/lib/intake/files/import-result";

type Row = ImportResult["rejected"][number] & { key: number };

const COLUMNS: Column<Row>[] = [
  { header: "Line", numeric: true, cell: ({ line }) => line },
  { header: "Why", grow: true, cell: ({ message }) => <span className="wrap-anywhere">{message}</span> },
];

export function ImportReport({ result }: { result: ImportResult }): ReactNode {
  const { accepted, duplicates, rejected, rejectedCount, stopped, notes } = result;
  const hasRuns = accepted + duplicates > 0;
  const summary = useRef<HTMLDivElement>(null);
  // On a small screen the result is below the fold, and the button that had the focus was disabled.
  useEffect(() => summary.current!.focus(), []);

  return (
    <>
      <div ref={summary} role="status" tabIndex={-1} className="flex flex-col gap-2 outline-none!">
        <Notice
          tone={isWhole(result) ? "good" : hasRuns ? "warn" : "bad"}
          title={summarize(result)}
          action={hasRuns && <ButtonLink href="/traces">View traces</ButtonLink>}
        />
        {notes.length > 0 && (
          <Notice tone="neutral">
            {notes.map((note) => (
              <p key={note}>{note}</p>
            ))}
          </Notice>
        )}
        {stopped && (
          <Notice tone="bad" title="The rest of the file was not read.">
            {stopped}
          </Notice>
        )}
      </div>
      {rejectedCount > 0 && (
        <Card
          flush
          title="Rejected lines"
          aside={`${rejectedCount > rejected.length ? `The first ${formatCount(rejected.length)}. ` : ""}Mend them, then import the file again.`}
        >
          <Table
            label="Rejected lines"
            columns={COLUMNS}
            rows={rejected.map((row, key) => ({ ...row, key }))}
            rowKey={({ key }) => key}
          />
        </Card>
      )}
    </>
  );
}
