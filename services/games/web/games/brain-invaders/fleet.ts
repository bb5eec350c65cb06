import { ALIENS, PATTERNS, type PatternName, type Point } from "./patterns.ts";
import { easeOut } from "../../shell/paint.ts";
import type { Scene } from "./scene.ts";

const REGROUP_SECONDS = 0.6;

/** Where the aliens are. They glide from one pattern into the next, and never jump between schedules. */
export class Fleet {
  positions: Point[] = [];
  private pattern: PatternName | null = null;
  private origins: Point[] = [];
  private regroupedAt = 0;
  private phase = 0;
  private lastTime = 0;

  move(scene: Scene, time: number): void {
    this.phase += Math.min(time - this.lastTime, 0.1) * scene.speed;
    this.lastTime = time;
    if (scene.pattern !== this.pattern) {
      this.pattern = scene.pattern;
      this.origins = this.positions;
      this.regroupedAt = time;
    }
    const progress = easeOut((time - this.regroupedAt) / REGROUP_SECONDS);
    this.positions = Array.from({ length: ALIENS }, (_, id) => {
      const to = PATTERNS[scene.pattern](id, this.phase);
      const from = this.origins[id] ?? to;
      return { x: from.x + (to.x - from.x) * progress, y: from.y + (to.y - from.y) * progress };
    });
  }
}
