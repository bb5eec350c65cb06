// Places nodes in rows, with the data flowing down.

import { portsOf } from "./ports.ts";
import type { Catalogue, Link, Point, Scenario, Spec } from "./scenario.ts";

export const FIT = { maxZoom: 1, padding: "14px" } as const;
export const ROW = 100;
const GAP = 30;
const LANE = 100;
const PORT = 60;
const NARROWEST = 168;

export function widthOf(node: Spec, scenario: Scenario, catalogue: Catalogue): number {
  const { inputs, outputs } = portsOf(node, scenario, catalogue);
  return Math.max(NARROWEST, PORT * Math.max(inputs.length, outputs.length));
}

/** Each node's own position or, where it has none, a place beside those that do. */
export function placesOf(scenario: Scenario, catalogue: Catalogue): Map<string, Point> {
  const placed = scenario.nodes.filter(({ position }) => position);
  const arranged = arrange({ ...scenario, nodes: scenario.nodes.filter(({ position }) => !position) }, catalogue);
  const right = Math.max(...placed.map((node) => node.position![0] + widthOf(node, scenario, catalogue) + GAP));
  const shift = placed.length ? right - Math.min(...[...arranged.values()].map(([x]) => x)) : 0;
  return new Map(
    scenario.nodes.map(({ name, position }) => {
      const [x, y] = arranged.get(name) ?? [0, 0];
      return [name, position ?? [x + shift, y]];
    }),
  );
}

export function arrange(scenario: Scenario, catalogue: Catalogue): Map<string, Point> {
  const rows = rowsOf(scenario);
  const links = scenario.links.filter(({ from, to }) => rows.has(from) && rows.has(to));
  const centres = new Map<string, number>();
  const centreOfSender = ({ from }: Link) => centres.get(from) ?? 0;
  const places = new Map<string, Point>();
  for (const row of [...new Set(rows.values())].toSorted((a, b) => a - b)) {
    const members = scenario.nodes
      .filter(({ name }) => rows.get(name) === row)
      .map((node) => {
        const pull = mean(links.filter(({ to }) => to === node.name).map(centreOfSender));
        return { name: node.name, width: widthOf(node, scenario, catalogue), pull };
      })
      .toSorted((a, b) => a.pull - b.pull);
    // The row makes way for links that pass it.
    const passing = links.filter(({ from, to }) => rows.get(from)! < row && row < rows.get(to)!);
    const side = mean(passing.map(centreOfSender)) < mean(members.map(({ pull }) => pull)) ? 1 : -1;
    let x = (passing.length ? side * LANE : 0) - members.reduce((sum, { width }) => sum + width + GAP, -GAP) / 2;
    for (const { name, width } of members) {
      places.set(name, [Math.round(x), row * ROW]);
      centres.set(name, x + width / 2);
      x += width + GAP;
    }
  }
  return places;
}

/** A spot at or to the right of `wanted` where no node lies. */
export function freePlace([x, y]: Point, places: Map<string, Point>): Point {
  const taken = [...places.values()].filter((place) => Math.abs(place[1] - y) < ROW * 0.8).map(([left]) => left);
  for (const left of taken.toSorted((a, b) => a - b)) if (Math.abs(left - x) < NARROWEST) x = left + NARROWEST + 2 * GAP;
  return [x, y];
}

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / (values.length || 1);

function rowsOf({ nodes, links }: Scenario): Map<string, number> {
  const rows = new Map<string, number>();
  const names = new Set(nodes.map(({ name }) => name));
  function rowOf(name: string): number {
    if (!rows.has(name)) {
      rows.set(name, 0); // So that a loop ends.
      const senders = links.filter(({ from, to }) => to === name && names.has(from));
      rows.set(name, Math.max(0, ...senders.map(({ from }) => rowOf(from) + 1)));
    }
    return rows.get(name)!;
  }
  names.forEach(rowOf);
  return rows;
}
