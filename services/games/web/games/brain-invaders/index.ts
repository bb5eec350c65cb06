import type { Frame, Game, Host } from "../../shell/game.ts";
import { clamp, easeOut, type Pen } from "../../shell/paint.ts";
import { paintBackdrop } from "./backdrop.ts";
import { Creatures } from "./creatures.ts";
import { bearing, CANNON, drawCannon, drawCueCircle, drawShot, drawTargetMarker } from "./effects.ts";
import { Fleet } from "./fleet.ts";
import { drawHud } from "./hud.ts";
import type { Point } from "./patterns.ts";
import type { Flash, Scene } from "./scene.ts";
import { drawBreak, drawSummary, drawTraining } from "./screens.ts";
import { playStep } from "./sound.ts";

// The stage is measured in units of its own, with x = 0 in the middle and y = 0 at the top.
const STAGE = { height: 720, narrowest: 920, widest: 1280 };
const FIELD_MIDDLE = 344;
/** Beyond this, a machine with no graphics card drops frames. */
const MAX_PIXELS = 2560 * 1440;

interface Layout {
  /** Pixels per stage unit. */
  scale: number;
  top: number;
  stageWidth: number;
  backdrop: HTMLCanvasElement;
  creatures: Creatures;
}

class BrainInvaders implements Game<Scene, Flash> {
  private readonly pen: Pen;
  private readonly speaker: AudioNode;
  private readonly fleet = new Fleet();
  private layout!: Layout;
  private stepBegan = 0;

  constructor({ canvas, speaker }: Host) {
    this.pen = canvas.getContext("2d", { alpha: false })!;
    this.speaker = speaker;
  }

  resize(cssWidth: number, cssHeight: number, pixelRatio: number): void {
    const ratio = Math.min(pixelRatio, Math.sqrt(MAX_PIXELS / (cssWidth * cssHeight)));
    const width = Math.max(1, Math.round(cssWidth * ratio));
    const height = Math.max(1, Math.round(cssHeight * ratio));
    Object.assign(this.pen.canvas, { width, height });
    const scale = Math.min(width / STAGE.narrowest, height / STAGE.height);
    const top = (height - STAGE.height * scale) / 2;
    this.layout = {
      scale,
      top,
      stageWidth: Math.min(width / scale, STAGE.widest),
      backdrop: paintBackdrop(width, height, scale, top + (CANNON.y + 10) * scale),
      creatures: new Creatures(scale),
    };
  }

  sceneChanged(scene: Scene, previous: Scene | null, time: number): void {
    this.stepBegan = time;
    if (scene.step !== previous?.step) playStep(this.speaker, scene);
  }

  draw({ scene, shows, time }: Frame<Scene, Flash>): void {
    const { pen } = this;
    const { scale, top, stageWidth, backdrop } = this.layout;
    const age = time - this.stepBegan;
    pen.resetTransform();
    pen.drawImage(backdrop, 0, 0);
    pen.setTransform(scale, 0, 0, scale, pen.canvas.width / 2, top);
    if (scene.step === "over") return drawSummary(pen, scene, age);

    drawHud(pen, scene, stageWidth / 2);
    if (scene.step === "training") {
      drawCannon(pen, 0);
      return drawTraining(pen, age);
    }

    this.fleet.move(scene, time);
    if (scene.step === "cue") drawCueCircle(pen, this.place(scene.target), age);
    pen.globalAlpha = fleetOpacity(scene, age);
    this.drawAliens(scene, new Set(shows.flatMap((flash) => flash.items)));
    pen.globalAlpha = 1;
    if (scene.step === "flash" && hasRedDistractors(scene)) drawTargetMarker(pen, this.place(scene.target));
    if (scene.step === "break") drawBreak(pen, scene, age);

    if (scene.step === "shot" && scene.shot !== null) {
      const victim = this.place(scene.shot);
      drawShot(pen, victim, scene.shot === scene.target, scene.points, age);
      drawCannon(pen, bearing(victim) * (1 - easeOut((age - 0.4) / 0.35)));
    } else {
      drawCannon(pen, 0);
    }
  }

  private drawAliens(scene: Scene, flashing: Set<number>): void {
    // Flashing aliens go last, so that no neighbour covers them.
    for (const lit of [false, true]) {
      for (const id of scene.alive) {
        if (flashing.has(id) !== lit) continue;
        const { x, y } = this.place(id);
        this.layout.creatures.draw(this.pen, id, scene.colours[id] ?? "grey", lit, x, y);
      }
    }
  }

  /** A wide window spreads the fleet out. */
  private place(id: number): Point {
    const { x, y } = this.fleet.positions[id]!;
    return { x: (x * this.layout.stageWidth) / STAGE.narrowest, y: y + FIELD_MIDDLE };
  }
}

function fleetOpacity({ step }: Scene, age: number): number {
  if (step === "break") return clamp(1 - age / 0.3, 0.12);
  return step === "cue" ? clamp(age / 0.3, 0.12) : 1;
}

function hasRedDistractors({ alive, colours, target }: Scene): boolean {
  return alive.some((id) => id !== target && colours[id] === "red");
}

export default (host: Host): Game<Scene, Flash> => new BrainInvaders(host);
