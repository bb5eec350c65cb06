import { refreshesIn } from "./timeline.ts";

const INTERVALS_KEPT = 240;
const FRAMES_PER_ESTIMATE = 30;
const STALL_SECONDS = 0.25;
const STALLS_WHEN_THROTTLED = 3;

/** Measures the display's refresh rate from frame times, and keeps measuring: windows change screens. */
export class RefreshMeter {
  /** In Hz; null until enough frames have been seen. */
  rate: number | null = null;
  /** Refreshes so far, the dropped ones included. */
  count = 0;
  private intervals: number[] = [];
  private frames = 0;
  private stallsInARow = 0;
  private lastTime: number | null = null;

  /** Browsers may slow a covered window to a frame a second without calling it hidden. */
  get throttled(): boolean {
    return this.stallsInARow >= STALLS_WHEN_THROTTLED;
  }

  tick(time: number): void {
    const interval = time - (this.lastTime ?? time);
    this.lastTime = time;
    if (interval <= 0) return;
    this.count += this.rate === null ? 1 : refreshesIn(interval, 1 / this.rate);
    this.stallsInARow = interval > STALL_SECONDS ? this.stallsInARow + 1 : 0;
    if (this.stallsInARow > 0) return;
    this.intervals.push(interval);
    if (++this.frames % FRAMES_PER_ESTIMATE !== 0) return;

    this.intervals = this.intervals.slice(-INTERVALS_KEPT);
    const rate = 1 / typicalPeriod(this.intervals);
    // Flicker frequencies derive from the rate, so it must not wander with the noise.
    if (this.rate === null || Math.abs(rate / this.rate - 1) > 0.002) this.rate = rate;
  }
}

/** Dropped frames only lengthen intervals, and browsers round times: so average the short ones. */
function typicalPeriod(intervals: number[]): number {
  const short = intervals.toSorted((a, b) => a - b)[Math.floor(intervals.length / 5)]!;
  const single = intervals.filter((interval) => Math.abs(interval / short - 1) < 0.4);
  return single.reduce((sum, interval) => sum + interval) / single.length;
}
