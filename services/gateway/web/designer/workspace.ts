// The open scenarios. Each is kept in the browser under a key of its own, so that two windows lose nothing.

import { useSyncExternalStore } from "react";
import type { Values } from "../lib/schema.ts";
import { BLANK } from "./scenario.ts";

export interface Setup {
  sources: { driver: string; settings: Values }[];
  game?: string;
  model?: string;
  record: boolean;
}

export interface Tab {
  id: string;
  text: string;
  /** The text as it was last opened or saved; null if the stack has no copy. */
  saved: string | null;
  /** The name that it is stored under. */
  stored?: string;
  setup: Setup;
  /** Its latest run, and the text that this was started with. */
  run?: { id: string; text: string; paced: boolean };
}

interface Workspace {
  tabs: Tab[];
  active: Tab;
  error?: string;
}

interface History {
  past: string[];
  future: string[];
  gesture?: string;
}

const FORMAT = 1;
const TAB_KEY = "brainloop.designer.tab.";
const ACTIVE_KEY = "brainloop.designer.active";
const UNDO_STEPS = 200;
const NOT_KEPT = "This browser cannot keep unsaved work, so a reload would lose it. Save or export it now.";

const listeners = new Set<() => void>();
const histories = new Map<string, History>();
let workspace = restore();

addEventListener("storage", ({ key }) => {
  if (!key?.startsWith(TAB_KEY) || workspace.error) return;
  histories.delete(key.slice(TAB_KEY.length));
  publish(restore(workspace.active.id));
});

function watch(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export const useWorkspace = (): Workspace => useSyncExternalStore(watch, () => workspace);
export const isUnsaved = ({ text, saved }: Tab): boolean => text !== saved;

export function historyOf(id: string): History {
  if (!histories.has(id)) histories.set(id, { past: [], future: [] });
  return histories.get(id)!;
}

export function open(fields: Partial<Tab> = {}): void {
  const tab = { ...blankTab(), ...fields };
  const { active } = workspace;
  const isSpare = fields.text !== undefined && active.text === BLANK && !historyOf(active.id).future.length;
  publish({ ...workspace, tabs: [...workspace.tabs, tab] });
  update(tab.id, {});
  activate(tab.id);
  if (isSpare) close(active.id);
}

export function activate(id: string): void {
  publish({ ...workspace, active: workspace.tabs.find((tab) => tab.id === id) ?? workspace.active });
  keep(() => localStorage.setItem(ACTIVE_KEY, id));
}

export function close(id: string): void {
  const rest = workspace.tabs.filter((tab) => tab.id !== id);
  const tabs = rest.length ? rest : [blankTab()];
  publish({ ...workspace, tabs, active: workspace.active.id === id ? tabs.at(-1)! : workspace.active });
  histories.delete(id);
  keep(() => localStorage.removeItem(TAB_KEY + id));
}

export function update(id: string, fields: Partial<Tab>): void {
  const tabs = workspace.tabs.map((tab) => (tab.id === id ? { ...tab, ...fields } : tab));
  const changed = tabs.find((tab) => tab.id === id);
  if (!changed) return;
  publish({ tabs, active: workspace.active.id === id ? changed : workspace.active });
  keep(() => localStorage.setItem(TAB_KEY + id, JSON.stringify({ format: FORMAT, ...changed })));
}

/** Changes in a row with the same `gesture`, such as typing in one field, are undone as one. */
export function rewrite(id: string, change: (text: string) => string, gesture?: string): void {
  const old = workspace.tabs.find((tab) => tab.id === id)?.text;
  const text = old === undefined ? old : change(old);
  if (old === undefined || text === old) return;
  const { past, gesture: last } = historyOf(id);
  const continues = gesture !== undefined && gesture === last;
  histories.set(id, { past: continues ? past : [...past, old].slice(-UNDO_STEPS), future: [], gesture });
  update(id, { text });
}

export function undo({ id, text }: Tab): void {
  const { past, future } = historyOf(id);
  if (past.length === 0) return;
  histories.set(id, { past: past.slice(0, -1), future: [text, ...future] });
  update(id, { text: past.at(-1) });
}

export function redo({ id, text }: Tab): void {
  const { past, future } = historyOf(id);
  if (future.length === 0) return;
  histories.set(id, { past: [...past, text], future: future.slice(1) });
  update(id, { text: future[0] });
}

function blankTab(): Tab {
  const id = `${Date.now()}-${Math.random().toString(36).slice(2)}`;
  return { id, text: BLANK, saved: BLANK, setup: { sources: [], record: false } };
}

function publish(next: Workspace): void {
  workspace = next;
  for (const listener of listeners) listener();
}

function keep(write: () => void): void {
  try {
    write();
  } catch {
    publish({ ...workspace, error: NOT_KEPT });
  }
}

function restore(activeId?: string | null): Workspace {
  let kept: Tab[] = [];
  try {
    activeId ??= localStorage.getItem(ACTIVE_KEY);
    kept = Object.keys(localStorage).filter((key) => key.startsWith(TAB_KEY)).toSorted().flatMap(keptTab);
  } catch {
    // Storage is switched off. The first change says so.
  }
  const tabs = kept.length ? kept : [blankTab()];
  return { tabs, active: tabs.find(({ id }) => id === activeId) ?? tabs[0]! };
}

function keptTab(key: string): Tab[] {
  try {
    const { format, ...tab } = JSON.parse(localStorage.getItem(key)!);
    return format === FORMAT && typeof tab.text === "string" ? [{ ...blankTab(), ...tab }] : [];
  } catch {
    return [];
  }
}
