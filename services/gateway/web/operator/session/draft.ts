// The operator's choices. They are kept in the browser, so that a reload in mid-session loses nothing.

import { useSyncExternalStore } from "react";
import type { Values } from "../../lib/schema.ts";
import type { Source } from "../types.ts";

const KEY = "brainloop.session";
const FORMAT = 1;

export interface Draft {
  subject: string | null;
  sources: Source[];
  game: string;
  gameSettings: Values;
  scenarioSettings: Values;
  /** The run's `seed`, and `tagging`. */
  runSettings: Values;
  headless: boolean;
  record: boolean;
  model: string | null;
  /** The ids of the runs that this session started. */
  calibration: string | null;
  play: string | null;
  /** The run whose end the session has yet to act on. */
  awaited: string | null;
}

export const SIMULATED: Source = { driver: "simulator", settings: {} };
const NOT_BEGUN = { model: null, calibration: null, play: null, awaited: null };
const FRESH: Draft = {
  subject: null,
  sources: [SIMULATED],
  game: "brain-invaders",
  gameSettings: {},
  scenarioSettings: {},
  runSettings: {},
  headless: false,
  record: true,
  ...NOT_BEGUN,
};

const watchers = new Set<() => void>();
let draft = stored();

function stored(): Draft {
  try {
    const { format, ...kept } = JSON.parse(localStorage.getItem(KEY) ?? "{}");
    return format === FORMAT ? { ...FRESH, ...kept } : FRESH;
  } catch {
    return FRESH;
  }
}

function watch(watcher: () => void): () => void {
  watchers.add(watcher);
  return () => watchers.delete(watcher);
}

export const useDraft = (): Draft => useSyncExternalStore(watch, () => draft);

export function change(changes: Partial<Draft>): void {
  draft = { ...draft, ...changes };
  for (const watcher of watchers) watcher();
  localStorage.setItem(KEY, JSON.stringify({ format: FORMAT, ...draft }));
}

/** One person's model must not pass to the next unnoticed. */
export function chooseSubject(subject: string | null): void {
  if (subject !== draft.subject) change({ subject, ...NOT_BEGUN });
}

export function chooseGame(game: string): void {
  if (game !== draft.game) change({ game, gameSettings: {}, scenarioSettings: {}, ...NOT_BEGUN });
}

export function chooseSource(player: number, source: Source): void {
  const sources = Array.from({ length: Math.max(draft.sources.length, player + 1) }, (_, at) => draft.sources[at]);
  change({ sources: sources.map((old, at) => (at === player ? source : (old ?? SIMULATED))) });
}
