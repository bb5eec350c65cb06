import type { Frame, Game, Host } from "../../shell/game.ts";
import { clamp, FAINT, type Pen, write } from "../../shell/paint.ts";
import { drawCue, drawPads, drawShip, drawSpace, drawTarget } from "./arena.ts";
import { isLit } from "./flicker.ts";
import { drawHud, message } from "./hud.ts";
import type { Scene, Show } from "./scene.ts";

const STAGE = { width: 1080, height: 720 };
/** A dropped frame breaks the flicker, so sharpness gives way early. */
const MAX_PIXELS = 1920 * 1080;
/** The ship glides between the ten commands of a second. */
const GLIDE_SECONDS = 0.08;

class SsvepShooter implements Game<Scene, Show> {
  private readonly pen: Pen;
  private readonly speaker: AudioNode;
  private heading = 0;
  private drawnAt = -Infinity;
  private stepBegan = 0;
  private shotAt = -Infinity;

  constructor({ canvas, speaker }: Host) {
    this.pen = canvas.getContext("2d", { alpha: false })!;
    this.speaker = speaker;
  }

  resize(width: number, height: number, pixelRatio: number): void {
    const ratio = Math.min(pixelRatio, Math.sqrt(MAX_PIXELS / (width * height)));
    this.pen.canvas.width = Math.max(1, Math.round(width * ratio));
    this.pen.canvas.height = Math.max(1, Math.round(height * ratio));
  }

  sceneChanged(scene: Scene, previous: Scene | null, time: number): void {
    if (previous && scene.shots > previous.shots) {
      this.shotAt = time;
      this.sweep(1300, 180, 0.25);
    }
    if (scene.step === previous?.step) return;
    this.stepBegan = time;
    if (scene.step === "hit") this.sweep(330, 990, 0.6);
    if (scene.step === "escaped") this.sweep(300, 110, 0.7);
    if (scene.step === "trial") this.sweep(660, 660, 0.2);
  }

  draw({ scene, shows, time, count }: Frame<Scene, Show>): void {
    const { pen } = this;
    const { width, height } = pen.canvas;
    const scale = Math.min(width / STAGE.width, height / STAGE.height);
    pen.resetTransform();
    pen.fillStyle = "#03050d";
    pen.fillRect(0, 0, width, height);
    pen.setTransform(scale, 0, 0, scale, width / 2, (height - STAGE.height * scale) / 2);

    const lines = message(scene);
    if (lines) {
      write(pen, lines[0], 0, 320, { size: 46 });
      return write(pen, lines[1], 0, 380, { size: 22, colour: FAINT, weight: 500 });
    }
    this.heading += (scene.heading - this.heading) * clamp((time - this.drawnAt) / GLIDE_SECONDS);
    this.drawnAt = time;
    const lit = shows.flatMap((show) => show.frames ?? []).map((period) => isLit(count, period));
    drawSpace(pen);
    drawHud(pen, scene);
    drawShip(pen, scene, this.heading, time - this.shotAt);
    drawTarget(pen, scene, time - this.stepBegan);
    drawPads(pen, scene, this.heading, lit);
    if (scene.cue !== null) drawCue(pen, scene.cue);
  }

  private sweep(from: number, to: number, seconds: number): void {
    const { context } = this.speaker;
    const end = context.currentTime + seconds;
    const oscillator = new OscillatorNode(context, { type: "triangle" });
    const volume = new GainNode(context);
    oscillator.frequency.setValueAtTime(from, context.currentTime).exponentialRampToValueAtTime(to, end);
    volume.gain.setValueAtTime(0.14, context.currentTime).exponentialRampToValueAtTime(0.0005, end);
    oscillator.connect(volume).connect(this.speaker);
    oscillator.start();
    oscillator.stop(end);
  }
}

export default (host: Host): Game<Scene, Show> => new SsvepShooter(host);
