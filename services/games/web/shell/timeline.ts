// Lays a schedule's cues on the display's frames. All times are seconds.

import type { Cue } from "./protocol.ts";

export interface Step {
  /** The `show` of the cues to draw in this frame. */
  shows: unknown[];
  /** Positions of the cues that appear for the first time in this frame. */
  started: number[];
  finished: boolean;
}

interface Slot {
  cue: Cue;
  position: number;
  /** The first frame without the cue; null until it has appeared. */
  endFrame: number | null;
}

/** How many refreshes an interval between two drawn frames spans: 1 unless some were dropped. */
export function refreshesIn(interval: number, period: number): number {
  return Math.max(1, Math.round(interval / period));
}

/** A frame reaches the screen at the first refresh after its drawing ends. */
export function screenTime(frameTime: number, drawnAt: number, period: number): number {
  return frameTime + Math.max(1, Math.ceil((drawnAt - frameTime) / period)) * period;
}

export class Timeline {
  droppedFrames = 0;
  private readonly slots: Slot[];
  private readonly duration: number;
  private readonly period: number;
  private firstTime: number | null = null;
  private lastTime = 0;
  private frame = 0;
  private previousFrame = 0;

  constructor(cues: Cue[], duration: number, period: number) {
    this.slots = cues
      .map((cue, position) => ({ cue, position, endFrame: null }))
      .toSorted((a, b) => a.cue.at - b.cue.at);
    this.duration = duration;
    this.period = period;
  }

  /** Call once for each drawn frame, with the time of its refresh. */
  advance(time: number): Step {
    if (this.firstTime === null) {
      this.firstTime = time;
    } else {
      const refreshes = refreshesIn(time - this.lastTime, this.period);
      this.previousFrame = this.frame;
      this.frame += refreshes;
      this.droppedFrames += refreshes - 1;
    }
    this.lastTime = time;

    // Whatever is due before this moment is nearer to this frame than to the next.
    const horizon = time - this.firstTime + this.period / 2;
    const started: number[] = [];
    for (const slot of this.slots) {
      if (slot.endFrame !== null) continue;
      if (slot.cue.at > horizon || this.mustWait(slot.cue)) break;
      slot.endFrame = this.frame + refreshesIn(slot.cue.duration, this.period);
      started.push(slot.position);
    }

    const visible = this.slots.filter(({ endFrame }) => endFrame !== null && this.frame < endFrame);
    const waiting = this.slots.some(({ endFrame }) => endFrame === null);
    return {
      shows: visible.map(({ cue }) => cue.show),
      started,
      finished: this.duration <= horizon && visible.length === 0 && !waiting,
    };
  }

  /** After a stall several cues are due at once. Those planned apart must not merge into one flash. */
  private mustWait(next: Cue): boolean {
    return this.slots.some(({ cue, endFrame }) => {
      if (endFrame === null) return false;
      const plannedGap = (next.at - cue.at - cue.duration) / this.period;
      if (plannedGap < -0.5) return false;
      // A gap needs a drawn frame without the cue: a dropped one leaves it on the screen.
      return (plannedGap < 0.5 ? this.frame : this.previousFrame) < endFrame;
    });
  }
}
