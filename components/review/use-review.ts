"use client";

import { useEffect, useRef, useState } from "react";
import { useAction } from "@/components/use-action";
import type { Draw, DrawnRun } from "@/lib/intake/review/next-run";
import type { Progress } from "@/lib/intake/review/review";
import { stringifyJson } from "@/lib/platform/core/json";
import { withQuery } from "@/lib/platform/core/paths";

/** The run on the screen, and the one after it. */
const HELD = 2;
const REMEMBERED = 100;
const RETRY_MS = 3000;

export interface Item extends DrawnRun {
  note: string;
  /** Its label so far, when the reader has come back to it. */
  pass?: boolean;
}

export interface Reviewing {
  current: Item | undefined;
  previous: Item | undefined;
  labelled: number | undefined;
  /** The last draw found no run. */
  isDry: boolean;
  skips: number;
  error: string | null;
  setNote(note: string): void;
  label(pass: boolean): Promise<void>;
  skip(): void;
  back(): void;
}

// The tab remembers its run and note, so that a reload brings them back. A browser may forbid that.
function recall(path: string): { ticket?: string; note?: string } {
  try {
    return JSON.parse(sessionStorage.getItem(path) ?? "{}");
  } catch {
    return {};
  }
}

function remember(path: string, { ticket, note }: Item): void {
  try {
    sessionStorage.setItem(path, stringifyJson({ ticket, note }));
  } catch {}
}

/** The runs are held here and not in the page's props, so a refresh of the page cannot swap them. */
export function useReview(path: string, hasEnded: boolean): Reviewing {
  const [{ ahead, behind }, setItems] = useState({ ahead: [] as Item[], behind: [] as Item[] });
  const [labelled, setLabelled] = useState<number>();
  const [misses, setMisses] = useState(0);
  const [drawError, setDrawError] = useState<string | null>(null);
  const { send, error } = useAction({ refresh: false });
  const isSaving = useRef(false);
  const [current, previous] = [ahead[0], behind.at(-1)];

  const ticketsOf = (items: Item[]) => items.map((item) => item.ticket).join();
  const skipped = behind.filter((item) => item.pass === undefined);
  const isFirst = ahead.length + behind.length === 0;
  const drawPath =
    ahead.length < HELD &&
    !hasEnded &&
    withQuery(path, { open: ticketsOf(ahead), skipped: ticketsOf(skipped) });

  useEffect(() => {
    if (!drawPath) return;
    const stop = new AbortController();
    let retry: ReturnType<typeof setTimeout>;
    async function draw(): Promise<void> {
      const { ticket, note = "" } = isFirst ? recall(path) : {};
      const answer: Draw | { error: { message: string } } = await fetch(
        `/api/v1${ticket ? withQuery(path, { ticket }) : drawPath}`,
        { signal: stop.signal },
      )
        .then((response) => response.json())
        .catch(() => ({ error: { message: "Ratchet did not answer. This page keeps trying." } }));
      if (stop.signal.aborted) return;
      setDrawError("error" in answer ? answer.error.message : null);
      const run = "error" in answer ? null : answer.run;
      setMisses((count) => (run ? 0 : count + 1));
      if (!run) {
        retry = setTimeout(draw, RETRY_MS);
        return;
      }
      const item = { ...run, note: run.ticket === ticket ? note : "" };
      setItems((items) => ({ ...items, ahead: [...items.ahead, item] }));
    }
    void draw();
    return () => {
      stop.abort();
      clearTimeout(retry);
    };
  }, [path, drawPath, isFirst]);

  useEffect(() => {
    if (current) remember(path, current);
  }, [path, current]);

  function moveOn(item: Item): void {
    setItems((items) => ({
      ahead: items.ahead.filter(({ ticket }) => ticket !== item.ticket),
      behind: [...items.behind, item].slice(-REMEMBERED),
    }));
  }

  return {
    ...{ current, previous, labelled, skips: skipped.length },
    isDry: misses > 0 && !drawError,
    error: error ?? drawError,
    setNote: (note) =>
      setItems((items) => ({
        ...items,
        ahead: items.ahead.map((item, index) => (index ? item : { ...item, note })),
      })),
    async label(pass) {
      if (!current || isSaving.current) return;
      isSaving.current = true;
      const progress = await send<Progress>("POST", path, {
        ticket: current.ticket,
        pass,
        note: current.note,
      });
      isSaving.current = false;
      if (!progress) return;
      setLabelled(progress.labelled);
      moveOn({ ...current, pass });
    },
    skip() {
      if (current && !isSaving.current) moveOn(current);
    },
    back() {
      if (previous && !isSaving.current)
        setItems({ ahead: [previous, ...ahead], behind: behind.slice(0, -1) });
    },
  };
}
