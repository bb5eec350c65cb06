// A sports hall in metres, with the centre spot at the origin and the goals along x.

import {
  BufferGeometry,
  CanvasTexture,
  Color,
  DirectionalLight,
  Group,
  HemisphereLight,
  LineBasicMaterial,
  LineSegments,
  PlaneGeometry,
  type Scene,
  SRGBColorSpace,
  Vector3,
} from "three";
import { box, glowing } from "../../rhythms/world.ts";

export const GOAL_LINE = 9;
const FLOOR = { length: 32, width: 20, pixelsAMetre: 40 };
const GOAL = { width: 4.4, height: 2.8, depth: 1.4, post: 0.16 };
const BACK_WALL = -FLOOR.width / 2;

export function buildGym(scene: Scene): void {
  scene.background = new Color("#1b2743");
  const sun = new DirectionalLight("#fff3dd", 1.8);
  sun.position.set(-4, 10, 7);
  scene.add(sun, new HemisphereLight("#dfe9ff", "#8a6a45", 1.5), floor(), goal(-1), goal(1));
  for (let row = 0; row < 4; row++) {
    const colour = row % 2 ? "#31507e" : "#3d6399";
    for (const x of [-10.5, 0, 10.5]) scene.add(box([9.5, 0.55, 0.8], colour, [x, 0.28 + 0.55 * row, BACK_WALL + 2.4 - 0.8 * row]));
  }
  for (let x = -18; x <= 18; x += 4) {
    scene.add(box([0.3, 14, 0.3], "#25345a", [x, 7, BACK_WALL - 0.5]));
    scene.add(glowing(new PlaneGeometry(2.8, 1.1), "#587bb0", [x + 2, 3.7, BACK_WALL - 0.6]));
  }
}

function floor() {
  const { length, width, pixelsAMetre } = FLOOR;
  const canvas = Object.assign(document.createElement("canvas"), { width: length * pixelsAMetre, height: width * pixelsAMetre });
  const pen = canvas.getContext("2d")!;
  pen.setTransform(pixelsAMetre, 0, 0, pixelsAMetre, canvas.width / 2, canvas.height / 2);
  for (let row = 0; row < width * 2; row++) {
    for (let x = -length / 2 - (row % 3); x < length / 2; x += 3) {
      pen.fillStyle = `hsl(33 52% ${57 + 2.5 * Math.sin(row * 12.9 + x * 78.2)}%)`;
      pen.fillRect(x, row / 2 - width / 2, 3, 0.5);
    }
  }
  // A dark apron, on which the page's small print can be read.
  pen.fillStyle = "#1b2743";
  pen.fillRect(-length / 2, 6, length, width);
  Object.assign(pen, { strokeStyle: "#fffaf0", fillStyle: "#2b8c9c", lineWidth: 0.11 });
  const arc = (x: number, radius: number, from: number, to: number) => {
    const path = new Path2D();
    path.arc(x, 0, radius, from * Math.PI, to * Math.PI);
    pen.fill(path);
    pen.stroke(path);
  };
  arc(-GOAL_LINE, 4, -0.5, 0.5);
  arc(GOAL_LINE, 4, 0.5, 1.5);
  arc(0, 1.5, 0, 2);
  pen.strokeRect(-GOAL_LINE, -5.5, GOAL_LINE, 11);
  pen.strokeRect(0, -5.5, GOAL_LINE, 11);
  const mesh = glowing(new PlaneGeometry(length, width).rotateX(-Math.PI / 2), "white");
  mesh.material.map = Object.assign(new CanvasTexture(canvas), { colorSpace: SRGBColorSpace });
  return mesh;
}

const stripe = (index: number): string => (index % 2 ? "#f4f4f4" : "#24365f");

function goal(side: number): Group {
  const { width, height, depth, post } = GOAL;
  const group = new Group();
  for (let index = 0; index < 7; index++) {
    for (const z of [-width / 2, width / 2]) group.add(box([post, height / 7, post], stripe(index + 1), [0, ((index + 0.5) * height) / 7, z]));
    group.add(box([post, post, width / 7], stripe(index + 1), [0, height, ((index - 3) * width) / 7]));
  }
  const net: Vector3[] = [];
  const thread = (...corners: [number, number, number][]) =>
    corners.slice(1).forEach((corner, index) => net.push(new Vector3(...corners[index]!), new Vector3(...corner)));
  for (let step = 0; step <= 10; step++) {
    const [y, z] = [(step * height) / 10, (step / 10 - 0.5) * width];
    thread([0, height, z], [depth, height, z], [depth, 0, z]);
    thread([0, y, -width / 2], [depth, y, -width / 2], [depth, y, width / 2], [0, y, width / 2]);
  }
  group.add(new LineSegments(new BufferGeometry().setFromPoints(net), new LineBasicMaterial({ color: "#e4e9f5" })));
  group.position.x = side * GOAL_LINE;
  group.rotation.y = side < 0 ? Math.PI : 0;
  return group;
}
