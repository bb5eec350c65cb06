// How the fleet moves. Positions are in stage units from the middle of the field.

export interface Point {
  x: number;
  y: number;
}

export const ALIENS = 36;
export const ALIEN_RADIUS = 26;
/** No alien's centre goes further than this. */
export const FIELD: Point = { x: 410, y: 250 };

const { sin, cos, PI } = Math;
const TURN = 2 * PI;
const GOLDEN_ANGLE = PI * (3 - Math.sqrt(5));

/** Column and row, from -2.5 to 2.5. */
const column = (id: number): number => (id % 6) - 2.5;
const row = (id: number): number => Math.floor(id / 6) - 2.5;

const grid = (id: number, width: number, height: number): Point => ({ x: column(id) * width, y: row(id) * height });
const polar = (radius: number, angle: number): Point => ({ x: radius * cos(angle), y: radius * sin(angle) });
const shift = (point: Point, by: Point): Point => ({ x: point.x + by.x, y: point.y + by.y });
const turn = ({ x, y }: Point, angle: number): Point => polar(Math.hypot(x, y), Math.atan2(y, x) + angle);
/** Like a sine, at constant speed. */
const zigzag = (angle: number): number => Math.asin(sin(angle)) / (PI / 2);

/** Rings of 6, 12 and 18 places that turn in opposite directions. */
function wheel(place: number, spacing: number, angle: number): Point {
  const ring = place < 6 ? 1 : place < 18 ? 2 : 3;
  return polar(ring * spacing, (place / (6 * ring)) * TURN + (ring === 2 ? -angle : angle) / Math.sqrt(ring));
}

export const PATTERNS = {
  still: (id) => grid(id, 100, 90),
  march: (id, t) => shift(grid(id, 88, 84), { x: 180 * zigzag(t * 0.45), y: 26 * sin(t * 0.22) }),
  wave: (id, t) => shift(grid(id, 112, 82), { x: 0, y: 38 * sin(t * 1.4 + column(id) * 0.9) }),
  sway: (id, t) => shift(grid(id, 104, 90), { x: 110 * sin(t * 0.8 + row(id) * PI), y: 0 }),
  breathe: (id, t) => grid(id, 108 + 30 * sin(t), 83 + 14 * sin(t)),
  shear: (id, t) => shift(grid(id, 100, 80), { x: row(id) * 56 * sin(t * 0.7), y: column(id) * 16 * cos(t * 0.7) }),
  orbit: (id, t) => shift(grid(id, 120, 87), polar(30, t * 1.7 + (column(id) + row(id)) * 0.7)),
  rings: (id, t) => wheel(id, 81, t * 0.45),
  swirl: (id, t) => {
    const home = grid(id, 70, 70);
    return turn(home, t * 0.25 + sin(t * 0.7) * (Math.hypot(home.x, home.y) / 800));
  },
  "figure-eight": (id, t) => {
    const angle = t * 0.55 + column(id) * 0.08;
    return shift(grid(id, 84, 73), { x: 170 * sin(angle), y: 62 * sin(2 * angle) });
  },
  carousel: (id, t) => {
    const side = id < 18 ? -1 : 1;
    return shift(wheel(id % 18, 84, side * t * 0.6), { x: side * 215, y: side * 66 * sin(t * 0.5) });
  },
  swarm: (id, t) => {
    const home = polar(40.5 * Math.sqrt(id + 0.5), id * GOLDEN_ANGLE - t * 0.18);
    const loose = { x: home.x * 1.1 + 110 * sin(t * 0.5 + home.y / 500), y: home.y };
    return shift(loose, polar(4, t * 2.6 + id * 1.7));
  },
  storm: (id, t) => {
    const spun = turn(grid(id, 70, 70), t * 0.3 + 0.5 * sin(t * 0.6));
    return shift(spun, { x: 130 * sin(t * 0.65) + 24 * sin(t * 1.5 + spun.y / 95), y: 0 });
  },
} satisfies Record<string, (id: number, t: number) => Point>;

export type PatternName = keyof typeof PATTERNS;
