"use client";

import { FileText, Upload } from "lucide-react";
import type { ReactNode } from "react";
import { formatCount } from "@/lib/platform/core/format";
import { OTHER_FORMATS } from "@/lib/intake/files/import-result";

interface Props {
  file: File | undefined;
  onFile: (file: File) => void;
}

function formatSize(bytes: number): string {
  return bytes < 1e7 ? `${formatCount(Math.ceil(bytes / 1e3))} kB` : `${formatCount(bytes / 1e6)} MB`;
}

/** The input lies unseen over the whole area, so dropping and the keyboard work as the browser has them. */
export function FilePicker({ file, onFile }: Props): ReactNode {
  const Icon = file ? FileText : Upload;
  return (
    <div className="relative flex min-h-36 flex-col items-center justify-center gap-1 rounded-lg border border-dashed border-line-strong px-4 py-6 text-center outline-offset-2 outline-info hover:bg-subtle has-focus-visible:outline-2">
      <Icon aria-hidden className="mb-1 size-5 text-muted" />
      <p className="font-medium wrap-anywhere">{file?.name ?? "Choose a file, or drop it here"}</p>
      <p className="max-w-xl text-xs text-muted">
        {file
          ? formatSize(file.size)
          : `Runs or scores as JSON, JSONL or CSV, ${OTHER_FORMATS}. Any may be gzipped.`}
      </p>
      <input
        type="file"
        aria-label="File"
        className="absolute inset-0 size-full cursor-pointer opacity-0"
        onChange={({ target }) => {
          if (target.files?.[0]) onFile(target.files[0]);
          // Otherwise choosing the same file again, once mended, would go unnoticed.
          target.value = "";
        }}
      />
    </div>
  );
}
