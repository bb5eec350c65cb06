// Where views lie on the board.

/** Column, row, width and height. */
export type Tile = [number, number, number, number];
export interface Placed {
  node: string;
  type: string;
  tile?: Tile | null;
}

export const COLUMNS = 12;
const [LEAST, MOST_ROWS, LAST_ROW] = [2, 24, 200];
const WIDE = new Set(["signal-view", "time-frequency-view"]);

const clamp = (value: number, low: number, high: number) => Math.max(low, Math.min(high, Math.round(value)));
const overlap = (a: Tile, b: Tile) => a[0] < b[0] + b[2] && b[0] < a[0] + a[2] && a[1] < b[1] + b[3] && b[1] < a[1] + a[3];

export function moved([x, y, width, height]: Tile, right: number, down: number): Tile {
  return [clamp(x + right, 0, COLUMNS - width), clamp(y + down, 0, LAST_ROW), width, height];
}

export function resized([x, y, width, height]: Tile, right: number, down: number): Tile {
  return [x, y, clamp(width + right, Math.min(LEAST, COLUMNS - x), COLUMNS - x), clamp(height + down, LEAST, MOST_ROWS)];
}

/** No two overlap: `first` keeps its place, others give way downwards, and those without a tile fill the gaps. */
export function arrange(views: Placed[], first?: string): Map<string, Tile> {
  const tiles = new Map<string, Tile>();
  const isFree = (tile: Tile) => ![...tiles.values()].some((other) => overlap(tile, other));
  const rank = ({ node, tile }: Placed) => (node === first ? -1 : (tile?.[1] ?? 1e9));
  for (const { node, type, tile: wanted } of views.toSorted((a, b) => rank(a) - rank(b))) {
    const [x, y, width, height] = wanted ?? [0, 0, WIDE.has(type) ? 8 : 4, 4];
    let tile = moved([x, y, clamp(width, 1, COLUMNS), clamp(height, 1, MOST_ROWS)], 0, 0);
    while (!isFree(tile)) {
      const staysInRow = !wanted && tile[0] + tile[2] < COLUMNS;
      tile = staysInRow ? [tile[0] + 1, tile[1], tile[2], tile[3]] : [wanted ? tile[0] : 0, tile[1] + 1, tile[2], tile[3]];
    }
    tiles.set(node, tile);
  }
  return tiles;
}
