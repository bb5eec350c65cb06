// The six species, drawn once for each colour and size so that a frame only copies pixels.

import { disc, glow, offscreen, type Pen } from "../../shell/paint.ts";
import type { Colour } from "./scene.ts";

/** Outlines are SVG paths within about 26 units of the centre. */
interface Species {
  body: string;
  limbs: string;
  face: string;
  /** x, y and radius. */
  bulbs: [number, number, number][];
  eyes: [number, number, number][];
}

const SPECIES: Species[] = [
  {
    // Medusa
    body: "M-22 4C-24-29 24-29 22 4Q17 11 11 6Q6 12 0 7Q-6 12-11 6Q-17 11-22 4Z",
    limbs: "M-15 7q-5 6-1 10t-2 6M-5 8q-4 6 0 10t-1 7M5 8q4 6 0 10t1 7M15 7q5 6 1 10t2 6",
    face: "M-3 2q3 2.5 6 0",
    bulbs: [],
    eyes: [[-8.5, -6, 5.5], [8.5, -6, 5.5]],
  },
  {
    // Neuron
    body: "M0-19Q8-12 18-8Q15 3 13 16Q0 14-13 16Q-15 3-18-8Q-8-12 0-19Z",
    limbs: "M0-18v-3l-5-4M0-21l5-4M17-8l4-2 1-6M21-10l4 4M-17-8l-4-2-1-6M-21-10l-4 4M12 15l3 4h6M15 19l-1 6M-12 15l-3 4h-6M-15 19l1 6",
    face: "M-4 10h8",
    bulbs: [],
    eyes: [[0, -2, 8.5]],
  },
  {
    // Moth
    body: "M0-13Q8-13 11-7Q19-19 26-15Q27 0 17 5Q23 13 18 19Q11 18 8 13Q4 23 0 24Q-4 23-8 13Q-11 18-18 19Q-23 13-17 5Q-27 0-26-15Q-19-19-11-7Q-8-13 0-13Z",
    limbs: "M-3-12q0-7-6-10M3-12q0-7 6-10",
    face: "M-4 9h8M-3 14h6M16-3l5-6M-16-3l-5-6",
    bulbs: [[-9, -22, 3], [9, -22, 3]],
    eyes: [[-5.5, -2, 5], [5.5, -2, 5]],
  },
  {
    // Snail
    body: "M-23 17C-23-10 23-10 23 17Q19 24 12 20Q6 25 0 21Q-6 25-12 20Q-19 24-23 17Z",
    limbs: "M-10 2q-1-7-6-12M0 0v-15M10 2q1-7 6-12",
    face: "M-10 9q10 9 20 0",
    bulbs: [[-16, -11, 7.5], [0, -18, 7.5], [16, -11, 7.5]],
    eyes: [[-16, -11, 5], [0, -18, 5], [16, -11, 5]],
  },
  {
    // Imp
    body: "M-18-24Q-14-14-7-14H7Q14-14 18-24Q24-14 19-5C25 24-25 24-19-5Q-24-14-18-24Z",
    limbs: "M-8 15l-2 8h-5M8 15l2 8h5",
    face: "M-14-10l10 4M14-10l-10 4M-8 8l4 3 4-3 4 3 4-3",
    bulbs: [],
    eyes: [[-8, -1, 5], [8, -1, 5]],
  },
  {
    // Saucer
    body: "M-14-1C-17-26 17-26 14-1Q26 2 26 8C20 19-20 19-26 8Q-26 2-14-1Z",
    limbs: "M-11 14l-5 8M11 14l5 8M0 15v7",
    face: "M-13 2q13 5 26 0M-17 9h.5M-6 11h.5M6 11h.5M17 9h.5",
    bulbs: [[-16, 22, 3], [0, 23, 3], [16, 22, 3]],
    eyes: [[0, -8, 7]],
  },
];

/** Resting aliens are dim, so that a flash is a large step in brightness whatever the colour. */
const SKINS: Record<Colour, { light: string; dark: string; halo: string }> = {
  grey: { light: "#78839f", dark: "#434c6b", halo: "190 220 255" },
  green: { light: "#35a96c", dark: "#17653f", halo: "170 255 205" },
  red: { light: "#f0404f", dark: "#a3162f", halo: "255 215 170" },
};
const PUPIL = "#090c1e";
const FLASH_ENLARGEMENT = 1.35;
const HALO_RADIUS = 54;
const REST_RADIUS = 30;

function paint(pen: Pen, species: Species, colour: Colour, lit: boolean): void {
  const skin = SKINS[colour];
  if (lit) {
    glow(pen, 0, 0, HALO_RADIUS, skin.halo, 0.95);
    pen.scale(FLASH_ENLARGEMENT, FLASH_ENLARGEMENT);
  }
  const shade = pen.createLinearGradient(0, -20, 0, 26);
  shade.addColorStop(0, lit ? "#fff" : skin.light);
  shade.addColorStop(1, lit ? "#fff" : skin.dark);
  pen.lineCap = pen.lineJoin = "round";
  pen.fillStyle = pen.strokeStyle = shade;
  pen.lineWidth = 3.2;
  pen.stroke(new Path2D(species.limbs));
  pen.fill(new Path2D(species.body));
  for (const [x, y, radius] of species.bulbs) disc(pen, x, y, radius, shade);

  pen.strokeStyle = PUPIL;
  pen.lineWidth = 2;
  pen.stroke(new Path2D(species.face));
  for (const [x, y, radius] of species.eyes) {
    disc(pen, x, y, radius, PUPIL);
    disc(pen, x, y + radius * 0.15, radius * 0.55, lit ? "#fff" : "#b4bdd9");
    disc(pen, x, y + radius * 0.25, radius * 0.26, PUPIL);
  }
}

export class Creatures {
  private readonly sprites = new Map<string, HTMLCanvasElement>();
  private readonly scale: number;

  /** `scale` is pixels per stage unit. All sprites are made now: none may delay its first flash. */
  constructor(scale: number) {
    this.scale = scale;
    SPECIES.forEach((species, kind) => {
      for (const colour of Object.keys(SKINS) as Colour[]) {
        for (const lit of [false, true]) {
          const half = Math.ceil((lit ? HALO_RADIUS : REST_RADIUS) * scale);
          const pen = offscreen(2 * half, 2 * half);
          pen.setTransform(scale, 0, 0, scale, half, half);
          paint(pen, species, colour, lit);
          this.sprites.set(`${kind} ${colour} ${lit}`, pen.canvas);
        }
      }
    });
  }

  draw(pen: Pen, id: number, colour: Colour, lit: boolean, x: number, y: number): void {
    const sprite = this.sprites.get(`${Math.floor(id / 6)} ${colour} ${lit}`)!;
    const size = sprite.width / this.scale;
    pen.drawImage(sprite, x - size / 2, y - size / 2, size, size);
  }
}
