// Numbers and names as the operator reads them.

import type { Game, Run } from "./types.ts";

export const percent = (share: number): string => `${Math.round(share * 100)} %`;

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const when = (date: string | null): string =>
  date ? new Date(date).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" }) : "–";

export function size(bytes: number): string {
  if (bytes >= 1e9) return `${(bytes / 1e9).toFixed(1)} GB`;
  return bytes >= 1e6 ? `${(bytes / 1e6).toFixed(1)} MB` : `${Math.ceil(bytes / 1e3)} kB`;
}

export function duration(seconds: number): string {
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  const minutes = Math.floor(whole / 60);
  return whole < 3600 ? `${minutes} min ${whole % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Any value of a result or a setting. */
export function plain(value: unknown): string {
  if (value === null || value === undefined || value === "") return "–";
  if (typeof value === "number") return String(Number.isInteger(value) ? value : Number(value.toPrecision(3)));
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "object") return String(value);
  const entries = Array.isArray(value)
    ? value.map(nested)
    : Object.entries(value).map(([key, entry]) => `${key}: ${nested(entry)}`);
  return entries.join(", ") || "–";
}

const nested = (value: unknown): string => (value && typeof value === "object" ? `(${plain(value)})` : plain(value));

/** The timing check is run by `brainloop timing`, which reads its photodiode. */
export const playable = (games: Game[] = []): Game[] => games.filter(({ name }) => name !== "timing-check");

export const titleOf = (game: string | null, games: Game[] = []): string =>
  games.find(({ name }) => name === game)?.title ?? game ?? "A run with no game";

export function describe({ state, error, result, progress }: Run): string {
  if (state === "running")
    return progress ? `${progress.text}: ${progress.done} of ${progress.total}.` : "Running now.";
  if (state === "stopped") return "Stopped before its end.";
  if (state === "failed") return `Failed. ${error ?? ""}`;
  const rate = result?.success_rate;
  // A calibration alone also scores 0, and the two cannot be told apart from here.
  return typeof rate === "number" && rate > 0 ? `Finished with ${percent(rate)} success.` : "Finished.";
}
