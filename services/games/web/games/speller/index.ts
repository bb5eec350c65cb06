import type { Frame, Game, Host } from "../../shell/game.ts";
import type { Flash, Scene } from "./scene.ts";

const HEIGHT = 720;
const NARROWEST = 640;
const GRID = { top: 150, bottom: 690, widest: 1000 };
/** Beyond this, a machine with no graphics card drops frames. */
const MAX_PIXELS = 2560 * 1440;
const COLOUR = {
  ground: "#070a14",
  bar: "#121830",
  dim: "#66719a",
  faint: "#8f9bc7",
  ink: "#dfe4f7",
  lit: "#ffffff",
  litTile: "#2c4fb8",
  cue: "#ffcf5c",
  right: "#5ce6a1",
  wrong: "#ff6b78",
};

class Speller implements Game<Scene, Flash> {
  private readonly pen: CanvasRenderingContext2D;
  private scale = 1;
  private width = NARROWEST;

  constructor({ canvas }: Host) {
    this.pen = canvas.getContext("2d", { alpha: false })!;
    canvas.role = "img";
  }

  resize(cssWidth: number, cssHeight: number, pixelRatio: number): void {
    const ratio = Math.min(pixelRatio, Math.sqrt(MAX_PIXELS / (cssWidth * cssHeight)));
    const width = Math.max(1, Math.round(cssWidth * ratio));
    const height = Math.max(1, Math.round(cssHeight * ratio));
    Object.assign(this.pen.canvas, { width, height });
    this.scale = Math.min(width / NARROWEST, height / HEIGHT);
    this.width = Math.min(width / this.scale - 40, GRID.widest);
  }

  sceneChanged(scene: Scene): void {
    this.pen.canvas.ariaLabel = `${instruction(scene)}. Written: ${scene.written.join("")}`;
  }

  draw({ scene, shows }: Frame<Scene, Flash>): void {
    const { pen, scale } = this;
    pen.resetTransform();
    pen.fillStyle = COLOUR.ground;
    pen.fillRect(0, 0, pen.canvas.width, pen.canvas.height);
    pen.setTransform(scale, 0, 0, scale, pen.canvas.width / 2, (pen.canvas.height - HEIGHT * scale) / 2);
    pen.textAlign = "center";
    pen.textBaseline = "middle";
    this.drawText(scene);
    this.write(instruction(scene), 0, 130, 17, COLOUR.faint, this.width);
    this.drawKeys(scene, new Set(shows.flatMap((flash) => flash.items)));
  }

  private drawKeys(scene: Scene, lit: Set<number>): void {
    const columns = scene.rows[0]!.length;
    const keys = scene.rows.flat();
    const longest = Math.max(...keys.map((key) => key.length));
    const height = Math.min((GRID.bottom - GRID.top) / scene.rows.length, 180);
    const width = Math.min(this.width / columns, height * (1 + 0.3 * longest));
    const size = Math.min(height * 0.52, (width * 1.1) / (longest + 1));
    keys.forEach((key, item) => {
      const x = ((item % columns) - (columns - 1) / 2) * width;
      const y = (GRID.top + GRID.bottom) / 2 + (Math.floor(item / columns) - (scene.rows.length - 1) / 2) * height;
      const mark = markOf(scene, item);
      const tile = lit.has(item) ? COLOUR.litTile : mark;
      if (tile) this.tile(x, y, width * 0.9, height * 0.9, tile);
      if (lit.has(item)) this.write(key, x, y, size * 1.3, COLOUR.lit, width * 0.86);
      else this.write(key, x, y, size, mark ? COLOUR.ground : COLOUR.dim, width * 0.8);
    });
  }

  /** The text to copy above what has been written, scrolled to keep the current key in view. */
  private drawText({ phase, step, wanted, written, position }: Scene): void {
    this.tile(0, 62, this.width, 92, COLOUR.bar);
    const places = Array.from({ length: Math.max(wanted.length, written.length + 1) }, (_, place) => ({
      wanted: wanted[place] ?? "",
      written: written[place] ?? "",
      width: 6 + 19 * Math.max(1, wanted[place]?.length ?? 0, written[place]?.length ?? 0),
    }));
    const edge = this.width / 2 - 16;
    const ahead = places.slice(0, position + 4).reduce((sum, place) => sum + place.width, 0);
    const y = phase === "copy" ? { wanted: 42, written: 82 } : { wanted: 62, written: 62 };
    let left = Math.min(-edge, edge - ahead);
    places.forEach((place, index) => {
      const x = left + place.width / 2;
      left += place.width;
      if (Math.abs(x) + place.width / 2 > edge + 1) return;
      const current = index === position && step !== "over" && step !== "training";
      const wrong = phase === "copy" && place.written !== place.wanted;
      this.write(place.wanted, x, y.wanted, 26, current ? COLOUR.cue : COLOUR.faint, place.width);
      this.write(place.written, x, y.written, 26, wrong ? COLOUR.wrong : COLOUR.ink, place.width);
      if (current && phase === "free") this.tile(x - 8, y.written, 3, 32, COLOUR.cue);
    });
  }

  private tile(x: number, y: number, width: number, height: number, colour: string): void {
    this.pen.beginPath();
    this.pen.roundRect(x - width / 2, y - height / 2, width, height, Math.min(12, height / 6));
    this.pen.fillStyle = colour;
    this.pen.fill();
  }

  private write(text: string, x: number, y: number, size: number, colour: string, maxWidth: number): void {
    this.pen.font = `600 ${size}px system-ui, sans-serif`;
    this.pen.fillStyle = colour;
    this.pen.fillText(text, x, y, maxWidth);
  }
}

function markOf({ step, rows, target, chosen }: Scene, item: number): string | null {
  if (step === "cue" && item === target) return COLOUR.cue;
  if (item !== chosen) return null;
  return target === null || rows.flat()[target] === rows.flat()[item] ? COLOUR.right : COLOUR.wrong;
}

function instruction({ phase, step }: Scene): string {
  if (step === "training") return "Learning how your brain answers a flash";
  if (step === "over") return "Done";
  if (phase === "free") return "Pick a key and count its flashes: ⌫ erases, ⏎ ends";
  return `${phase === "calibration" ? "Calibration: watch" : "Watch"} the key shown in yellow and count its flashes`;
}

export default (host: Host): Game<Scene, Flash> => new Speller(host);
