// The data on the selected link.

import { path } from "../lib/api.ts";
import { useLoaded } from "../lib/hooks.ts";
import { useEditor } from "./editor.ts";
import { remove } from "./edits.ts";
import { colourOf, kindOf } from "./ports.ts";
import type { Link } from "./scenario.ts";

interface Traces {
  ch_names: string[];
  n_channels: number;
  span: [number, number];
  unit: string;
  data: number[][];
}

interface Data {
  count: number;
  /** The newest first. */
  rows: Record<string, unknown>[];
  traces: Traces | null;
}

const POLL_MS = 250;
const WIDTH = 280;
const MARGIN = 44;

export function LinkPanel({ link }: { link: Link }) {
  const { scenario, catalogue, live, reshape } = useEditor();
  const kind = kindOf(link, scenario, catalogue);
  const route = live.run && live.statuses.has(link.from) ? path`/runs/${live.run.id}/graph?node=${link.from}&output=${kind}` : null;
  const { data, error } = useLoaded<{ link: Data }>(route, live.isRunning ? POLL_MS : undefined);
  const { count = 0, rows = [], traces = null } = data?.link ?? {};
  return (
    <>
      <header>
        <h2>
          {link.from} → {link.to}
        </h2>
        <p className="faint">
          <span style={{ color: colourOf(kind) }}>{kind}</span>
          {route && ` · ${count} seen`}
        </p>
      </header>
      {!route && <p className="faint">Run the scenario to see the data on this link.</p>}
      {route && (error || count === 0) && <p className="faint">{error ?? "Nothing has passed here yet."}</p>}
      {traces && <Plot traces={traces} colour={colourOf(kind)} />}
      {rows[0] && (
        <dl aria-label="The latest item">
          {Object.entries(rows[0]).map(([key, value]) => (
            <div key={key}>
              <dt>{key}</dt>
              <dd>{shown(value)}</dd>
            </div>
          ))}
        </dl>
      )}
      {rows.length > 1 && <Recent rows={rows} />}
      <div className="row">
        <button className="danger" onClick={() => reshape(remove([], [link]))}>
          Remove link
        </button>
      </div>
    </>
  );
}

function Plot({ traces: { ch_names, n_channels, span, unit, data }, colour }: { traces: Traces; colour: string }) {
  const ranges = data.map((values) => [Math.min(...values), Math.max(...values)] as const);
  const scale = Math.max(...ranges.map(([low, high]) => high - low));
  const row = Math.min(80, 272 / data.length);
  const more = n_channels > data.length ? `The first ${data.length} of ${n_channels} channels. ` : "";
  return (
    <figure>
      <svg viewBox={`0 0 ${WIDTH} ${row * data.length}`} role="img" aria-label={`Traces of ${ch_names.join(", ")}`}>
        {data.map((values, channel) => {
          const middle = (ranges[channel]![0] + ranges[channel]![1]) / 2;
          const base = (channel + 0.5) * row;
          const points = values.map((value, at) => {
            const x = MARGIN + (at / Math.max(values.length - 1, 1)) * (WIDTH - MARGIN);
            return `${x.toFixed(1)},${(base - ((value - middle) / (scale || 1)) * row).toFixed(1)}`;
          });
          return (
            <g key={channel}>
              <text x="4" y={base + 3}>
                {ch_names[channel]?.slice(0, 7)}
              </text>
              <polyline points={points.join(" ")} stroke={colour} />
            </g>
          );
        })}
      </svg>
      <figcaption>
        <small>
          {more}
          {shown(span[0])} to {shown(span[1])} {unit}; a row spans {shown(scale)}.
        </small>
      </figcaption>
    </figure>
  );
}

function Recent({ rows }: { rows: Data["rows"] }) {
  const keys = ["time", "event", "item", "score", "value", "values", "type"].filter((key) => key in rows[0]!).slice(0, 3);
  return (
    <table aria-label="Recent items">
      <thead>
        <tr>
          {keys.map((key) => (
            <th key={key}>{key}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row, age) => (
          <tr key={age}>
            {keys.map((key) => (
              <td key={key}>{shown(row[key])}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function shown(value: unknown): string {
  if (Array.isArray(value)) return value.map(shown).join(", ") || "–";
  if (typeof value !== "number" || Number.isInteger(value)) return String(value ?? "") || "–";
  return Math.abs(value) < 0.01 ? value.toExponential(2) : value.toFixed(3);
}
