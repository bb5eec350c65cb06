import { Captions, restWords, type Words } from "../../rhythms/captions.ts";
import { Follower } from "../../rhythms/motion.ts";
import { chime, Hum } from "../../rhythms/sound.ts";
import type { Frame, Game, Host } from "../../shell/game.ts";
import { drawFlight, drawLand, type Reading, STAGE_HEIGHT } from "./sky.ts";

type Band = [number, number];

interface Scene {
  step: string;
  band: Band;
  over: Band | null;
  channels: string[];
  direction: "up" | "down";
  block: number;
  blocks: number;
  shares: number[];
  /** Resting deviations past the threshold, in the rewarded direction. */
  level: number;
  progress?: number;
}

const MAX_PIXELS = 1920 * 1080;
const TRAIL_READINGS = 400;
const CHIMES: Record<string, number[]> = { rest: [-2], training: [3, 10], "lead-in": [7], over: [3, 7, 10] };

const isFlying = ({ step }: Scene): boolean => step === "lead-in" || step === "feedback";
const hertz = ([low, high]: Band): string => `${low}–${high} Hz`;
const percent = (share: number): string => `${Math.round(100 * share)} %`;

function wordsOf(scene: Scene): Words {
  const { step, band, over, channels, direction, block, blocks, shares, progress } = scene;
  const heading = `${direction === "up" ? "Raise" : "Lower"} ${hertz(band)}${over ? ` over ${hertz(over)}` : ""} at ${channels.join(", ")}`;
  const score = `Block ${block} of ${blocks}`;
  const results = shares.length ? `Time above the line: ${shares.map(percent).join(", ")}` : "";
  if (step === "break") return { heading, score, title: "Keep the balloon above the line", hint: results || "A tone sounds while you do." };
  if (step === "over") return { heading, title: "Session over", hint: results };
  return restWords(step, progress) ?? { heading, score, progress };
}

class Neurofeedback implements Game<Scene> {
  private readonly pen: CanvasRenderingContext2D;
  private readonly speaker: AudioNode;
  private readonly captions: Captions;
  private readonly reward: Hum;
  private readonly level = new Follower(0.15);
  private readonly warmth = new Follower(0.8);
  private trail: Reading[] = [];

  constructor({ canvas, speaker }: Host) {
    this.pen = canvas.getContext("2d", { alpha: false })!;
    this.speaker = speaker;
    this.captions = new Captions(canvas);
    this.reward = new Hum(speaker, "sine");
  }

  resize(width: number, height: number, pixelRatio: number): void {
    const ratio = Math.min(pixelRatio, Math.sqrt(MAX_PIXELS / (width * height)));
    Object.assign(this.pen.canvas, { width: Math.ceil(width * ratio), height: Math.ceil(height * ratio) });
  }

  sceneChanged(scene: Scene, previous: Scene | null, time: number): void {
    this.captions.show(wordsOf(scene));
    if (scene.step !== previous?.step) chime(this.speaker, ...(CHIMES[scene.step] ?? []));
    const rewarded = isFlying(scene) && scene.level > 0;
    this.reward.set(262 * 2 ** Math.tanh(Math.max(scene.level, 0) / 3), rewarded ? 0.1 : 0);
    this.trail = isFlying(scene) ? [...this.trail.slice(-TRAIL_READINGS), { time, level: this.level.value }] : [];
  }

  draw({ scene, time }: Frame<Scene, unknown>): void {
    const { pen } = this;
    const scale = pen.canvas.height / STAGE_HEIGHT;
    const halfWidth = pen.canvas.width / 2 / scale;
    const level = this.level.follow(scene.level, time);
    pen.setTransform(scale, 0, 0, scale, pen.canvas.width / 2, 0);
    drawLand(pen, halfWidth, this.warmth.follow(isFlying(scene) && scene.level > 0 ? 1 : 0, time));
    if (isFlying(scene) || scene.step === "break") drawFlight(pen, halfWidth, this.trail, { time, level });
  }

  dispose(): void {
    this.reward.dispose();
    this.captions.dispose();
  }
}

export default (host: Host): Game<Scene> => new Neurofeedback(host);
