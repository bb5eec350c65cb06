import { useRef, useState } from "react";
import { API, refusal } from "../../lib/api.ts";
import { useAction } from "../../lib/hooks.ts";
import { Alert } from "../../lib/notices.tsx";
import { ProgressBar } from "../parts.tsx";
import type { Progress } from "../types.ts";

interface Props {
  title: string;
  /** The names that are in use. An upload never replaces one. */
  taken: string[];
  nameOf: (file: File) => string;
  routeOf: (name: string) => string;
  onStored: (name: string) => void;
}

/** A page's heading, with its button to upload files. */
export function UploadHeader({ title, taken, nameOf, routeOf, onStored }: Props) {
  const picker = useRef<HTMLInputElement>(null);
  const [progress, setProgress] = useState<Progress>();
  const { busy, error, attempt } = useAction();

  async function uploadAll(files: File[]) {
    const faults = [];
    for (const [file, name] of freeNames(files.map(nameOf), taken).map((free, at) => [files[at]!, free] as const)) {
      try {
        await send(routeOf(name), file, (done) => setProgress({ text: `Uploading ${name}`, done, total: file.size }));
        onStored(name);
      } catch (failure) {
        faults.push(`${file.name}: ${(failure as Error).message}`);
      }
    }
    if (faults.length > 0) throw new Error(faults.join(" "));
  }

  return (
    <>
      <div className="row">
        <h1 className="grow">{title}</h1>
        <button aria-disabled={busy} onClick={() => busy || picker.current?.click()}>
          Upload…
        </button>
        <input
          ref={picker}
          type="file"
          multiple
          hidden
          onChange={({ target }) => {
            const files = [...(target.files ?? [])];
            target.value = "";
            attempt(() => uploadAll(files));
          }}
        />
      </div>
      {busy && progress && <ProgressBar {...progress} />}
      <Alert>{error}</Alert>
    </>
  );
}

/** If a name is taken, all go into one new folder: the files of a BrainVision recording name each other. */
function freeNames(names: string[], taken: string[]): string[] {
  for (let copy = 1; ; copy++) {
    const tried = names.map((name) => (copy === 1 ? name : `upload-${copy}/${name}`));
    if (!tried.some((name) => taken.includes(name))) return tried;
  }
}

/** Not by fetch, which cannot tell how far an upload has come. */
function send(route: string, file: File, onProgress: (bytes: number) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("PUT", API + route);
    request.responseType = "json";
    request.upload.addEventListener("progress", ({ loaded }) => onProgress(loaded));
    request.addEventListener("load", () =>
      request.status < 300 ? resolve() : reject(refusal(request.status, request.response?.detail)),
    );
    request.addEventListener("error", () =>
      reject(new Error("The upload was broken off. Check that brainloop is running and the file within its limit.")),
    );
    onProgress(0);
    request.send(file);
  });
}
