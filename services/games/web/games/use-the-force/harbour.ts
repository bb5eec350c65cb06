// A mail ship on its landing stone, in a mountain lake at dusk.

import {
  Color,
  ConeGeometry,
  CylinderGeometry,
  DirectionalLight,
  Group,
  HemisphereLight,
  IcosahedronGeometry,
  PlaneGeometry,
  type Scene,
  SphereGeometry,
  TorusGeometry,
} from "three";
import { box, glowing, solid } from "../../rhythms/world.ts";

export const STONE_TOP = 0.5;
export const HIGHEST = 4.2;
const MARKS = 6;

export function buildHarbour(scene: Scene): void {
  scene.background = new Color("#33386e");
  const sun = new DirectionalLight("#ffd0a0", 2.4);
  sun.position.set(8, 6, 6);
  scene.add(sun, new HemisphereLight("#aab6ff", "#2b4a5c", 1.4));
  scene.add(glowing(new PlaneGeometry(400, 200).rotateX(-Math.PI / 2), "#1d4a63"));
  scene.add(glowing(new SphereGeometry(5, 24, 12), "#ffdca8", [52, 24, -110]));
  for (let peak = -7; peak <= 7; peak++) {
    const height = 12 + 6 * Math.sin(peak * 2.4);
    scene.add(solid(new ConeGeometry(13, height, 5), peak % 2 ? "#4a4f86" : "#5b5590", [peak * 13, height / 2, -80 - 9 * Math.cos(peak * 5)]));
  }
  for (const [x, z, size] of [[-13, -8, 2], [-16, -12, 2.8], [14, -10, 2.3], [10.5, 1, 0.9]] as const) {
    scene.add(solid(new IcosahedronGeometry(size), "#55627a", [x, 0, z]));
    scene.add(solid(new ConeGeometry(size * 0.45, size * 1.7, 6), "#2f7a62", [x, size * 1.55, z]));
  }
  scene.add(solid(new CylinderGeometry(4.3, 4.8, STONE_TOP, 10), "#7b8199", [0, STONE_TOP / 2, 0]));
  scene.add(glowing(new TorusGeometry(3.6, 0.05, 4, 40).rotateX(Math.PI / 2), "#6ee7f2", [0, STONE_TOP, 0]));
}

/** A mast whose lamps, lowest first, measure the height. */
export function buildMast(scene: Scene) {
  scene.add(box([0.14, HIGHEST + 2, 0.14], "#aab0c8", [-6, HIGHEST / 2 + 1, 0]));
  const heights = Array.from({ length: MARKS }, (_, mark) => 1.6 + (mark * HIGHEST) / (MARKS - 1));
  const lamps = heights.map((y) => glowing(new IcosahedronGeometry(0.22, 1), "white", [-6, y, 0]));
  scene.add(...lamps);
  return lamps;
}

/** It stands on y = 0. `wake` is the light under its rings. */
export function buildShip(): { ship: Group; wake: Group } {
  const [ship, wake] = [new Group(), new Group()];
  ship.add(solid(new SphereGeometry(1, 12, 8).scale(2.3, 0.85, 0.95), "#f08a3c", [0, 1.35, 0]));
  ship.add(solid(new SphereGeometry(0.62, 10, 6).scale(1.4, 1, 1), "#9fe9f5", [0.8, 1.9, 0]));
  ship.add(solid(new ConeGeometry(0.75, 1.5, 3).scale(1, 1, 0.15).rotateZ(0.6), "#fff1d8", [-2.1, 2.15, 0]));
  for (const side of [-1, 1]) {
    for (const x of [-1.3, 1.2]) {
      ship.add(solid(new TorusGeometry(0.55, 0.15, 6, 14).rotateX(Math.PI / 2), "#fff1d8", [x, 1, side * 1.4]));
      ship.add(box([0.1, 0.9, 0.1], "#39405e", [x, 0.45, side * 0.7]));
      wake.add(glowing(new ConeGeometry(0.45, 1, 10).rotateX(Math.PI), "#6ee7f2", [x, -0.5, side * 1.4], 0.55));
    }
    for (const x of [-0.8, -0.2, 0.4]) ship.add(glowing(new IcosahedronGeometry(0.14, 1), "#ffe9a8", [x, 1.5, side * 0.88]));
  }
  wake.position.y = 0.9;
  ship.add(wake);
  ship.rotation.y = -0.45;
  return { ship, wake };
}
