"use client";

import { useState, type ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Field, Input, Select } from "@/components/ui/field";
import { Form } from "@/components/ui/form";
import { FormError } from "@/components/ui/notice";
import { useIsBrowser } from "@/components/use-is-browser";
import { FilePicker } from "./file-picker";
import { ImportReport } from "./import-report";
import { useUpload } from "./use-upload";

export function ImportForm(): ReactNode {
  const [file, setFile] = useState<File>();
  const { progress, result, error, start, cancel, clear } = useUpload();
  const isBrowser = useIsBrowser();
  const isBusy = progress !== undefined;

  function choose(chosen: File): void {
    setFile(chosen);
    clear();
  }

  return (
    <>
      <Card>
        <Form className="flex flex-col gap-4" onValues={(options) => file && start(file, options)}>
          <fieldset disabled={isBusy} className="flex min-w-0 flex-col gap-4">
            <FilePicker file={file} onFile={choose} />
            <div className="grid grid-cols-2 gap-3 lg:grid-cols-5">
              <Field label="Agent" hint="For records that name none.">
                <Input name="agentId" maxLength={200} />
              </Field>
              <Field label="Time zone" hint="For times that have none.">
                <Input name="timezone" placeholder="UTC" list="time-zones" />
              </Field>
              <Field label="Date order" hint="For 01/02/2026.">
                <Select name="dateOrder">
                  <option value="">Detect</option>
                  <option value="dmy">Day first (dmy)</option>
                  <option value="mdy">Month first (mdy)</option>
                </Select>
              </Field>
              <Field label="Decimal mark" hint="For 1,234 in CSV.">
                <Select name="decimal">
                  <option value="">Detect</option>
                  <option value="point">Point</option>
                  <option value="comma">Comma</option>
                </Select>
              </Field>
              <Field label="Encoding" hint="Such as gbk or shift_jis.">
                <Input name="encoding" placeholder="Detect" />
              </Field>
            </div>
            <datalist id="time-zones">
              {isBrowser &&
                Intl.supportedValuesOf("timeZone").map((zone) => <option key={zone} value={zone} />)}
            </datalist>
          </fieldset>
          <div className="flex items-center gap-3">
            <Button type="submit" variant="primary" disabled={!file || isBusy}>
              Import
            </Button>
            {isBusy && (
              <>
                <progress
                  aria-label="Upload"
                  value={progress}
                  className="h-1.5 min-w-0 flex-1 appearance-none overflow-hidden rounded-full bg-line [&::-moz-progress-bar]:bg-ink [&::-webkit-progress-bar]:bg-line [&::-webkit-progress-value]:bg-ink"
                />
                <span className="text-xs text-muted tabular-nums">
                  {progress < 1 ? `${Math.floor(progress * 100)}%` : "Finishing…"}
                </span>
                <Button onClick={cancel}>Cancel</Button>
              </>
            )}
          </div>
          <FormError error={error ?? null} />
        </Form>
      </Card>
      {result && <ImportReport result={result} />}
    </>
  );
}
