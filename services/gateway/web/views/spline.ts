// Spherical splines: the smoothest surface through the electrodes' values. Points lie on the unit sphere.

export type Point = [number, number, number];

const STIFFNESS = 3;
const SMOOTHING = 1e-6;
const STEPS = 2048;

/** By the straight distance between two points, from 0 to 2. */
const KERNEL = Float64Array.from({ length: STEPS + 2 }, (_, step) => {
  const cosine = 1 - ((2 * step) / STEPS) ** 2 / 2;
  let [sum, before, legendre] = [0, 1, cosine];
  for (let n = 1; n <= 40; n++) {
    sum += ((2 * n + 1) / (n * (n + 1)) ** STIFFNESS) * legendre;
    [before, legendre] = [legendre, ((2 * n + 1) * cosine * legendre - n * before) / (n + 1)];
  }
  return sum;
});

export const distance = (a: Point, b: Point) => Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);

function kernel(a: Point, b: Point): number {
  const at = (Math.min(distance(a, b), 2) / 2) * STEPS;
  const below = Math.floor(at);
  return KERNEL[below]! + (at - below) * (KERNEL[below + 1]! - KERNEL[below]!);
}

/** Returns the function from the electrodes' values to those at the targets. */
export function interpolator(electrodes: Point[], targets: Point[]): (values: number[]) => number[] {
  const system = electrodes.map((a, row) => [...electrodes.map((b, column) => kernel(a, b) + (row === column ? SMOOTHING : 0)), 1]);
  const solver = inverse([...system, [...electrodes.map(() => 1), 0]]);
  const rows = targets.map((target) => [...electrodes.map((electrode) => kernel(target, electrode)), 1]);
  return (values) => {
    const weights = solver.map((row) => dot(values, row));
    return rows.map((row) => dot(weights, row));
  };
}

function dot(a: number[], b: number[]): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at]! * b[at]!;
  return sum;
}

function inverse(matrix: number[][]): number[][] {
  const size = matrix.length;
  const rows = matrix.map((row, at) => [...row, ...row.map((_, column) => +(column === at))]);
  for (let at = 0; at < size; at++) {
    let best = at;
    for (let row = at; row < size; row++) if (Math.abs(rows[row]![at]!) > Math.abs(rows[best]![at]!)) best = row;
    const pivot = rows[best]!.map((value) => value / rows[best]![at]!);
    [rows[best], rows[at]] = [rows[at]!, pivot];
    for (const row of rows) {
      const factor = row[at]!;
      if (row !== pivot) for (let column = at; column < 2 * size; column++) row[column]! -= factor * pivot[column]!;
    }
  }
  return rows.map((row) => row.slice(size));
}
