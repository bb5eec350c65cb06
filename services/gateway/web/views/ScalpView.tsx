import { ColourBar, type Pen, Plot, Waiting } from "./parts.tsx";
import { FAINT, INK, colour, share } from "./scales.ts";
import { type Scalp, useScalp, useSurface } from "./scalp.ts";
import type { Point } from "./spline.ts";
import type { ViewProps } from "./useView.ts";

const PIXELS = 56;
/** The angle from the top of the head to the rim of the map. */
const RIM = 1.85;
const MOST_NAMES = 32;

const GRID = Array.from({ length: PIXELS ** 2 }, (_, at): Point => {
  const [x, y] = [(2 * (at % PIXELS) + 1) / PIXELS - 1, 1 - (2 * Math.floor(at / PIXELS) + 1) / PIXELS];
  const radius = Math.hypot(x, y);
  return [(Math.sin(radius * RIM) * x) / radius, (Math.sin(radius * RIM) * y) / radius, Math.cos(radius * RIM)];
});

export default function ScalpView({ node }: ViewProps) {
  const scalp = useScalp(node, "scalp-view");
  return scalp ? <FlatMap scalp={scalp} /> : <Waiting />;
}

function FlatMap({ scalp }: { scalp: Scalp }) {
  const surface = useSurface(scalp, GRID);
  return (
    <>
      <Plot
        label={scalp.label}
        draw={(pen, { width, height }) => {
          const radius = Math.min(width, height) / 2.3;
          const image = new ImageData(PIXELS, PIXELS);
          surface.forEach((value, at) => image.data.set([...colour(scalp.stops, share(value, scalp.range)), 255], 4 * at));
          const small = new OffscreenCanvas(PIXELS, PIXELS);
          small.getContext("2d")!.putImageData(image, 0, 0);
          pen.translate(width / 2, height / 2 + 0.05 * radius);
          drawOutline(pen, radius);
          pen.save();
          pen.clip();
          pen.drawImage(small, -radius, -radius, 2 * radius, 2 * radius);
          pen.restore();
          pen.stroke();
          drawElectrodes(pen, radius, scalp);
        }}
      />
      <ColourBar stops={scalp.stops} range={scalp.range} unit={scalp.unit} />
    </>
  );
}

/** Leaves the head's circle as the path. */
function drawOutline(pen: Pen, radius: number): void {
  [pen.strokeStyle, pen.lineWidth] = [FAINT, 2];
  for (const [x, y] of [[-0.14, -0.98], [0, -1.15], [0.14, -0.98]] as const) pen.lineTo(x * radius, y * radius);
  for (const side of [-1, 1]) {
    pen.stroke();
    pen.beginPath();
    pen.ellipse(side * radius, 0, 0.09 * radius, 0.19 * radius, 0, 0, 2 * Math.PI);
  }
  pen.stroke();
  pen.beginPath();
  pen.arc(0, 0, radius, 0, 2 * Math.PI);
}

function drawElectrodes(pen: Pen, radius: number, { electrodes, channels }: Scalp): void {
  [pen.fillStyle, pen.strokeStyle, pen.textAlign] = [INK, "#070a1aaa", "center"];
  electrodes.forEach(([right, front, up], at) => {
    const reach = (radius * Math.min(1, Math.acos(up) / RIM)) / (Math.hypot(right, front) || 1);
    const [x, y] = [right * reach, -front * reach];
    pen.beginPath();
    pen.arc(x, y, 1.5, 0, 2 * Math.PI);
    pen.stroke();
    pen.fill();
    if (channels.length > MOST_NAMES || radius < 90) return;
    pen.strokeText(channels[at]!, x, y - 9);
    pen.fillText(channels[at]!, x, y - 9);
  });
}
