// This screen's name, and the offset that `brainloop timing` stored under it.

import { storedDisplays, type StoredDisplay } from "./api.ts";

const SAME_RATE = 0.05;
const BROWSERS = ["Firefox", "Edg", "Chrome", "Safari"];
const SYSTEMS = ["Android", "iPhone", "iPad", "Windows", "Mac", "CrOS", "Linux"];

/** Not from the browser's storage, which is lost whenever the stack has another port. */
export function screenName(agent: string, width: number, height: number): string {
  const named = (names: string[]): string => names.find((name) => agent.includes(name)) ?? "other";
  return `${named(SYSTEMS)}-${named(BROWSERS)}-${width}x${height}`.toLowerCase();
}

/** A screen's delay changes with its refresh rate, so an offset holds only for its own. */
export function offsetAt(stored: StoredDisplay | undefined, refreshRate: number): number | null {
  if (!stored) return null;
  return Math.abs((stored.refresh_rate ?? refreshRate) / refreshRate - 1) <= SAME_RATE ? stored.offset : null;
}

export class Screen {
  private readonly chosenName: string | null;
  private displays: StoredDisplay[] = [];

  constructor(chosenName: string | null) {
    this.chosenName = chosenName;
  }

  /** It changes when the window moves to a screen of another size. */
  get name(): string {
    return this.chosenName || screenName(navigator.userAgent, screen.width, screen.height);
  }

  get stored(): StoredDisplay | undefined {
    return this.displays.find(({ name }) => name === this.name.normalize());
  }

  async load(): Promise<void> {
    this.displays = await storedDisplays();
  }
}
