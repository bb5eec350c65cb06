import { localTime } from "./clock.ts";
import type { Connection } from "./connection.ts";
import type { Patch } from "./patch.ts";
import type { Schedule } from "./protocol.ts";
import { screenTime, Timeline } from "./timeline.ts";

/** Plays one schedule and reports what appeared, unless this page only watches. */
export class Playback {
  finished = false;
  private readonly schedule: Schedule;
  private readonly connection: Connection | null;
  private readonly patch: Patch;
  private readonly offset: number;
  private timeline: Timeline | null = null;
  private firstOnScreen: number | null = null;

  /** With no connection it reports nothing. `offset` is the screen's own delay. */
  constructor(schedule: Schedule, connection: Connection | null, patch: Patch, offset: number) {
    this.schedule = schedule;
    this.connection = connection;
    this.patch = patch;
    this.offset = offset;
  }

  get droppedFrames(): number {
    return this.timeline?.droppedFrames ?? 0;
  }

  frame(time: number, period: number, draw: (shows: unknown[]) => void): void {
    this.timeline ??= new Timeline(this.schedule.cues ?? [], this.schedule.duration, period);
    const step = this.timeline.advance(time);
    draw(step.shows);
    const onScreen = screenTime(time, localTime(), period) + this.offset;
    this.firstOnScreen ??= onScreen;
    for (const cue of step.started) {
      if (this.schedule.cues?.[cue]?.tagged !== false) this.patch.light(time);
      this.connection?.publish({ type: "onset", schedule: this.schedule.id, cue, time: this.stamp(onScreen) });
    }
    if (step.finished) this.end(onScreen, true);
  }

  abort(): void {
    this.end(localTime() + this.offset, false);
  }

  private end(time: number, complete: boolean): void {
    this.finished = true;
    this.connection?.publish({
      type: "shown",
      schedule: this.schedule.id,
      time: this.stamp(time),
      complete,
      dropped_frames: this.droppedFrames,
    });
  }

  private stamp(local: number): number {
    const { start } = this.schedule;
    if (typeof start === "number") return start + Math.max(0, local - (this.firstOnScreen ?? local));
    return this.connection?.clock.toBus(local) ?? local;
  }
}
