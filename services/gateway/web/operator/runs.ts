// Starting and stopping runs. A signal check holds the amplifier, so it gives way to whatever is started next.

import { API, path, post } from "../lib/api.ts";
import type { Values } from "../lib/schema.ts";
import type { Run, Source } from "./types.ts";

/** Stored, so that a page that was reloaded still knows its check. */
const CHECK_KEY = "brainloop.check";

let turn: Promise<unknown> = Promise.resolve();

function afterCheck<Result>(work: () => Promise<Result>): Promise<Result> {
  const done = turn.then(stopStoredCheck).then(work);
  turn = done.catch(() => undefined);
  return done;
}

async function stopStoredCheck(): Promise<void> {
  const id = localStorage.getItem(CHECK_KEY);
  if (id === null) return;
  await stopRun(id).catch(() => undefined); // A restarted gateway has forgotten it.
  localStorage.removeItem(CHECK_KEY);
}

export const stopRun = (id: string): Promise<Run> => post(path`/runs/${id}/stop`);

export const startRun = (request: Values): Promise<Run> => afterCheck(() => post<Run>("/runs", request));

export const startCheck = (source: Source): Promise<Run> =>
  afterCheck(async () => {
    const run = await post<Run>("/runs", { scenario: "signal-check", sources: [source], record: false });
    localStorage.setItem(CHECK_KEY, run.id);
    addEventListener("pagehide", () => navigator.sendBeacon(API + path`/runs/${run.id}/stop`), { once: true });
    return run;
  });

export const endCheck = (): Promise<void> => afterCheck(async () => undefined);
