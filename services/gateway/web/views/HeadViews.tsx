// The views in three dimensions. They are loaded on demand, as three.js is large.

import { type KeyboardEvent, useEffect, useMemo, useRef, useState } from "react";
import { HeadScene, SCALP_POINTS, SKIN } from "./headScene.ts";
import { ColourBar, Waiting, useSize } from "./parts.tsx";
import { HOT, colour, format, share } from "./scales.ts";
import { type Scalp, useScalp, useSurface } from "./scalp.ts";
import { type Point, distance } from "./spline.ts";
import { type ViewProps, useLatest } from "./useView.ts";

interface Sources {
  electrodes: Point[];
  voxels: Point[];
  strengths: number[];
  /** In millimetres. */
  peak: Point | null;
}

const TURNS: Record<string, [number, number]> = { ArrowLeft: [-0.2, 0], ArrowRight: [0.2, 0], ArrowUp: [0, -0.2], ArrowDown: [0, 0.2] };

function Head({ label, seeThrough, show }: { label: string; seeThrough: boolean; show: (scene: HeadScene) => void }) {
  const holder = useRef<HTMLDivElement>(null);
  const scene = useRef<HeadScene | null>(null);
  const size = useSize(holder);
  const [works] = useState(hasWebGl);
  useEffect(() => {
    if (!works) return;
    const canvas = holder.current!.appendChild(document.createElement("canvas"));
    const made = (scene.current = new HeadScene(canvas, seeThrough));
    return () => {
      made.dispose();
      canvas.remove();
    };
  }, [works, seeThrough]);
  useEffect(() => {
    if (scene.current) show(scene.current);
    scene.current?.draw(size);
  });
  const turn = (right: number, down: number) => {
    scene.current?.turn(right, down);
    scene.current?.draw(size);
  };
  const onKeyDown = (event: KeyboardEvent) => {
    if (!TURNS[event.key]) return;
    event.preventDefault();
    turn(...TURNS[event.key]!);
  };
  return (
    <div
      ref={holder}
      className="view-plot view-head"
      role="application"
      aria-label={`${label}. Drag or use the arrow keys to turn it.`}
      tabIndex={0}
      onKeyDown={onKeyDown}
      onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
      onPointerMove={(event) => event.buttons === 1 && turn(event.movementX / 100, event.movementY / 100)}
    >
      {works || <p className="view-waiting">This view needs WebGL. Turn on graphics acceleration in the browser.</p>}
    </div>
  );
}

function hasWebGl(): boolean {
  const context = document.createElement("canvas").getContext("webgl2");
  context?.getExtension("WEBGL_lose_context")?.loseContext();
  return context !== null;
}

export function Scalp3dView({ node }: ViewProps) {
  const scalp = useScalp(node, "scalp-3d-view");
  return scalp ? <SolidMap scalp={scalp} /> : <Waiting />;
}

function SolidMap({ scalp }: { scalp: Scalp }) {
  const { electrodes, stops, range } = scalp;
  const surface = useSurface(scalp, SCALP_POINTS);
  // Far from every electrode, and below the cap, nothing is known: the map fades into skin.
  const cover = useMemo(() => {
    const rim = Math.min(0, ...electrodes.map((electrode) => electrode[2]));
    const nearest = (point: Point) => Math.min(...electrodes.map((electrode) => distance(point, electrode)));
    return SCALP_POINTS.map((point) => share(point[2], [rim - 0.2, rim - 0.05]) * share(-nearest(point), [-0.85, -0.65]));
  }, [electrodes]);
  const show = (scene: HeadScene) => {
    scene.showElectrodes(electrodes);
    scene.paintScalp(surface.map((value, at) => colour([SKIN, colour(stops, share(value, range))], cover[at]!)));
  };
  return (
    <>
      <Head label={scalp.label} seeThrough={false} show={show} />
      <ColourBar stops={stops} range={range} unit={scalp.unit} />
    </>
  );
}

export function SourceView({ node }: ViewProps) {
  const sources = useLatest<Sources>(node, "source-view");
  if (!sources) return <Waiting />;
  const weakest = Math.min(0.99, ...sources.strengths);
  const show = (scene: HeadScene) => {
    scene.showElectrodes(sources.electrodes);
    scene.showVoxels(sources.voxels, sources.strengths.map((strength) => share(strength, [weakest, 1])));
  };
  return (
    <>
      <Head label="Source activity" seeThrough show={show} />
      <p className="view-caption">{sources.peak ? `Peak at ${sources.peak.map(format).join(", ")} mm` : "No activity"}</p>
      <ColourBar stops={HOT} range={[100 * weakest, 100]} unit="%" />
    </>
  );
}
