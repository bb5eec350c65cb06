// A head in three dimensions, of radius 1, with x to its right, y to its nose and z up.

import * as three from "three";
import type { Size } from "./parts.tsx";
import { HOT, type Rgb, colour } from "./scales.ts";
import type { Point } from "./spline.ts";

export const SKIN: Rgb = [104, 114, 160];
const MOST_DOTS = 512;

const sphere = (radius: number, detail: number) => new three.SphereGeometry(radius, detail, detail * 0.75).rotateX(Math.PI / 2);
const tint = ([red, green, blue]: Rgb) => new three.Color().setRGB(red / 255, green / 255, blue / 255, three.SRGBColorSpace);

export const SCALP_POINTS = ((positions) =>
  Array.from({ length: positions.count }, (_, at): Point => [positions.getX(at), positions.getY(at), positions.getZ(at)]))(
  sphere(1, 64).getAttribute("position"),
);

export class HeadScene {
  private renderer: three.WebGLRenderer;
  private scene = new three.Scene();
  private camera = new three.PerspectiveCamera(28);
  private scalp = sphere(1, 64);
  private electrodes = new three.InstancedMesh(sphere(0.018, 8), new three.MeshBasicMaterial({ color: 0xe9edff }), MOST_DOTS);
  private voxels = new three.InstancedMesh(sphere(0.06, 12), new three.MeshLambertMaterial(), MOST_DOTS);
  private azimuth = 0.1;
  private elevation = 0.5;

  /** Throws where there is no WebGL. */
  constructor(canvas: HTMLCanvasElement, seeThrough: boolean) {
    this.renderer = new three.WebGLRenderer({ canvas, antialias: true, alpha: true });
    const skin = new three.MeshLambertMaterial({ color: tint(SKIN), transparent: seeThrough, opacity: seeThrough ? 0.45 : 1, depthWrite: !seeThrough });
    const glass = new three.MeshLambertMaterial({ color: 0x8fa6ff, transparent: true, opacity: 0.14, depthWrite: false });
    this.scalp.setAttribute("color", new three.BufferAttribute(new Float32Array(3 * SCALP_POINTS.length), 3));
    this.scene.add(new three.Mesh(this.scalp, seeThrough ? glass : new three.MeshLambertMaterial({ vertexColors: true })));
    if (seeThrough) this.scene.add(new three.Mesh(sphere(0.87, 32), glass), this.voxels);
    const ears = [-1, 1].map((side) => sphere(0.2, 16).scale(0.35, 0.7, 1.1).translate(side * 0.96, -0.02, -0.34));
    const nose = new three.ConeGeometry(0.14, 0.34, 16).scale(1, 1, 1.4).rotateX(-0.45).translate(0, 1.02, -0.38);
    const neck = new three.CylinderGeometry(0.42, 0.5, 0.4, 24).rotateX(Math.PI / 2).translate(0, -0.12, -1.04);
    this.scene.add(...[...ears, nose].map((shape) => new three.Mesh(shape, skin)), this.electrodes);
    if (!seeThrough) this.scene.add(new three.Mesh(neck, skin));
    const lamp = new three.DirectionalLight(0xffffff, 1.5);
    lamp.position.set(1, 2, 0);
    this.camera.add(lamp);
    this.camera.up.set(0, 0, 1);
    this.scene.add(this.camera, new three.AmbientLight(0xffffff, 1.7));
    for (const dots of [this.electrodes, this.voxels]) [dots.count, dots.frustumCulled] = [0, false];
    this.voxels.setColorAt(0, tint(SKIN)); // The shader takes colours only if there is one when it is built.
  }

  showElectrodes(points: Point[]): void {
    place(this.electrodes, points, () => 1);
  }

  /** A colour for each of SCALP_POINTS. */
  paintScalp(colours: Rgb[]): void {
    const attribute = this.scalp.getAttribute("color");
    colours.map(tint).forEach(({ r, g, b }, at) => attribute.setXYZ(at, r, g, b));
    attribute.needsUpdate = true;
  }

  /** Strengths run from 0 to 1. */
  showVoxels(points: Point[], strengths: number[]): void {
    place(this.voxels, points, (at) => 0.25 + strengths[at]! ** 1.5);
    strengths.forEach((strength, at) => this.voxels.setColorAt(at, tint(colour(HOT, strength))));
    this.voxels.instanceColor!.needsUpdate = true;
  }

  turn(right: number, down: number): void {
    this.azimuth -= right;
    this.elevation = Math.max(-0.6, Math.min(1.55, this.elevation + down));
  }

  draw({ width, height }: Size): void {
    if (!width || !height) return;
    if (!this.renderer.getSize(new three.Vector2()).equals(new three.Vector2(width, height))) {
      this.renderer.setDrawingBufferSize(width, height, devicePixelRatio);
    }
    const away = 5.2 * Math.max(1, height / width);
    const level = away * Math.cos(this.elevation);
    this.camera.position.set(level * Math.cos(this.azimuth), level * Math.sin(this.azimuth), away * Math.sin(this.elevation));
    this.camera.lookAt(0, 0, -0.08);
    this.camera.aspect = width / height;
    this.camera.updateProjectionMatrix();
    this.renderer.render(this.scene, this.camera);
  }

  /** A page may hold only a few WebGL contexts. */
  dispose(): void {
    this.renderer.dispose();
    this.renderer.forceContextLoss();
  }
}

function place(dots: three.InstancedMesh, points: Point[], size: (at: number) => number): void {
  const matrix = new three.Matrix4();
  points.forEach((point, at) => dots.setMatrixAt(at, matrix.makeScale(size(at), size(at), size(at)).setPosition(...point)));
  dots.count = points.length;
  dots.instanceMatrix.needsUpdate = true;
}
