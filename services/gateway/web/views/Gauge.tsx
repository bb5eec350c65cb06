import { useState } from "react";
import { Waiting } from "./parts.tsx";
import { type Range, extent, format, roundUp, share } from "./scales.ts";
import { type ViewProps, useView } from "./useView.ts";

interface Reading {
  onset: number;
  value: number;
  range: Range | null;
}

const REMEMBERED = 300;
const ARC = "M 20 100 A 80 80 0 0 1 180 100";

export default function Gauge({ node }: ViewProps) {
  const [readings, setReadings] = useState<Reading[]>([]);
  useView<Reading>(node, "gauge", (reading) =>
    setReadings((old) => [...old.filter(({ onset }) => onset <= reading.onset).slice(-REMEMBERED), reading]),
  );
  const latest = readings.at(-1);
  if (!latest) return <Waiting />;
  const [least, most] = extent([0, ...readings.map(({ value }) => value)]);
  const range = latest.range ?? [least < 0 ? -roundUp(-least) : 0, most > 0 ? roundUp(most) : 0];
  const position = share(latest.value, range);
  const zero = share(0, range);
  const trail = readings.slice(-100).map(({ value }, at, all) => `${180 - (all.length - 1 - at) * 1.6},${144 - 22 * share(value, range)}`);
  return (
    <svg
      className="view-gauge"
      viewBox="0 0 200 148"
      role="meter"
      aria-label={node}
      aria-valuenow={latest.value}
      aria-valuemin={range[0]}
      aria-valuemax={range[1]}
    >
      <path className="track" d={ARC} />
      <path className="level" d={ARC} pathLength={1} style={{ strokeDasharray: `0 ${Math.min(zero, position)} ${Math.abs(position - zero)} 2` }} />
      <line className="needle" x1={9} y1={100} x2={31} y2={100} style={{ rotate: `${position * 180}deg` }} />
      <text className="value" x={100} y={94}>{format(latest.value)}</text>
      <text x={20} y={114}>{format(range[0])}</text>
      <text x={180} y={114}>{format(range[1])}</text>
      <polyline points={trail.join(" ")} />
    </svg>
  );
}
