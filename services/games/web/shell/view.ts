// Everything that the shell writes on the page.

import type { RunState } from "./protocol.ts";

const NOTICE_MS = 10_000;
const MAX_NOTICES = 3;

export interface Status {
  accepted: boolean;
  offline: boolean;
  failure: string | null;
  run: RunState | null | undefined;
  started: boolean;
  paused: string | null;
  watching: boolean;
  refreshRate: number | null;
  droppedFrames: number;
  /** The screen's stored delay in seconds, where one applies. */
  offset: number | null;
}

interface Panel {
  title: string;
  text: string;
  /** Leaves the game's last screen in view. */
  compact?: boolean;
}

export const element = (id: string): HTMLElement => document.getElementById(id)!;

export const stageElement = element("stage");

export function showStatus(status: Status): void {
  const panel = status.accepted ? panelFor(status) : null;
  element("warning").hidden = status.accepted;
  element("panel").hidden = panel === null;
  element("panel").classList.toggle("compact", panel?.compact ?? false);
  write("panel-title", panel?.title ?? "");
  write("panel-text", panel?.text ?? "");
  element("stop").hidden = status.run?.state !== "running";

  const facts = [
    status.watching && "Watching: another screen leads",
    status.refreshRate !== null && `${status.refreshRate.toFixed(0)} Hz`,
    status.offset !== null && `screen offset ${(status.offset * 1000).toFixed(1)} ms`,
    status.droppedFrames > 0 && `dropped frames: ${status.droppedFrames}`,
  ];
  write("facts", facts.filter(Boolean).join(" · "));
}

function panelFor({ offline, failure, run, started, paused }: Status): Panel | null {
  if (run?.state === "failed") return { title: "The run failed", text: run.error ?? "No reason was given." };
  if (run?.state === "stopped") return { title: "Stopped", text: "The game was stopped before its end." };
  if (run?.state === "finished") return { title: "Finished", text: "Thank you for playing.", compact: started };
  if (offline) return { title: "Reconnecting", text: "The gateway does not answer. Check that brainloop is running." };
  if (failure !== null) return { title: "Something went wrong", text: failure };
  if (run === null) return { title: "No game is running", text: "Start one from the home page and it appears here." };
  if (paused !== null) return { title: "Paused", text: paused };
  return started ? null : { title: "Get ready", text: "Waiting for the game." };
}

/** Unchanged text is left alone, or screen readers would repeat it with every schedule. */
function write(id: string, text: string): void {
  if (element(id).textContent !== text) element(id).textContent = text;
}

export function notify(text: string): void {
  const notices = element("notices");
  if ([...notices.children].some((notice) => notice.textContent === text)) return;
  const notice = document.createElement("p");
  notice.textContent = text;
  notices.append(notice);
  if (notices.children.length > MAX_NOTICES) notices.firstElementChild?.remove();
  setTimeout(() => notice.remove(), NOTICE_MS);
}
