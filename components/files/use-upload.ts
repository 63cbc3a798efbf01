"use client";

import { useRef, useState } from "react";
import { withQuery } from "@/lib/platform/core/paths";
import type { ImportResult } from "@/lib/intake/files/import-result";

const RESUME = "Runs stored so far are kept; import the file again to add the rest.";

export interface UploadState {
  /** The share of the file that is sent, while it is under way. */
  progress?: number;
  result?: ImportResult;
  error?: string;
}

export interface Upload extends UploadState {
  start(file: File, options: Record<string, string>): void;
  cancel(): void;
  clear(): void;
}

export function useUpload(): Upload {
  const [state, setState] = useState<UploadState>({});
  const current = useRef<XMLHttpRequest>(null);

  function start(file: File, options: Record<string, string>): void {
    // fetch does not tell how much of a body it has sent.
    const request = (current.current = new XMLHttpRequest());
    request.open("POST", withQuery("/api/v1/import", options));
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => setState({ progress: total ? loaded / total : 1 });
    request.onload = () =>
      setState(
        request.status === 200 && request.response
          ? { result: request.response }
          : { error: request.response?.error?.message ?? `The upload failed with status ${request.status}.` },
      );
    request.onerror = () =>
      setState({ error: `Ratchet did not answer, or the file has changed since you chose it. ${RESUME}` });
    request.onabort = () => setState({ error: `The import was cancelled. ${RESUME}` });
    setState({ progress: 0 });
    request.send(file);
  }

  return { ...state, start, cancel: () => current.current?.abort(), clear: () => setState({}) };
}
