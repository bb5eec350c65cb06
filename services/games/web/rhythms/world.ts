// A three.js scene that stays light enough for a machine with no graphics card.

import {
  BoxGeometry,
  type BufferGeometry,
  CircleGeometry,
  type ColorRepresentation,
  Mesh,
  MeshBasicMaterial,
  MeshLambertMaterial,
  PerspectiveCamera,
  Scene,
  WebGLRenderer,
} from "three";

export type Triple = [number, number, number];

const MAX_PIXELS = { hardware: 2560 * 1440, software: 854 * 480 };

export class World {
  readonly scene = new Scene();
  readonly camera = new PerspectiveCamera(40, 1, 0.5, 400);
  private readonly renderer: WebGLRenderer;
  private readonly maxPixels: number;

  constructor(canvas: HTMLCanvasElement) {
    const kind = graphicsKind();
    this.maxPixels = MAX_PIXELS[kind];
    this.renderer = new WebGLRenderer({ canvas, antialias: kind === "hardware" });
  }

  resize(width: number, height: number, pixelRatio: number): void {
    this.renderer.setPixelRatio(Math.min(pixelRatio, Math.sqrt(this.maxPixels / (width * height))));
    this.renderer.setSize(width, height, false);
    this.camera.aspect = width / height;
    // A narrow window still shows the whole width of the scene.
    this.camera.zoom = Math.min(1, this.camera.aspect / (16 / 9));
    this.camera.updateProjectionMatrix();
  }

  /** So that no shader is compiled in the middle of a trial. */
  compile(): void {
    this.renderer.compile(this.scene, this.camera);
  }

  render(): void {
    this.renderer.render(this.scene, this.camera);
  }

  dispose(): void {
    this.renderer.dispose();
    this.renderer.forceContextLoss();
  }
}

function graphicsKind(): keyof typeof MAX_PIXELS {
  const gl = document.createElement("canvas").getContext("webgl2");
  if (!gl) throw new Error("it needs WebGL 2, which this browser lacks. Turn on graphics acceleration, or use another browser");
  const name = String(gl.getParameter(gl.getExtension("WEBGL_debug_renderer_info")?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER));
  gl.getExtension("WEBGL_lose_context")?.loseContext();
  return /swiftshader|llvmpipe|software|basic render/i.test(name) ? "software" : "hardware";
}

export function solid(geometry: BufferGeometry, color: ColorRepresentation, at: Triple = [0, 0, 0]) {
  const mesh = new Mesh(geometry, new MeshLambertMaterial({ color, flatShading: true }));
  mesh.position.set(...at);
  return mesh;
}

/** Ignores the lights. */
export function glowing(geometry: BufferGeometry, color: ColorRepresentation, at: Triple = [0, 0, 0], opacity = 1) {
  const mesh = new Mesh(geometry, new MeshBasicMaterial({ color, opacity, transparent: opacity < 1 }));
  mesh.position.set(...at);
  return mesh;
}

export const box = (size: Triple, color: ColorRepresentation, at: Triple) => solid(new BoxGeometry(...size), color, at);

export const shadow = (radius: number, height: number) =>
  glowing(new CircleGeometry(radius, 24).rotateX(-Math.PI / 2), "black", [0, height, 0], 0.35);
