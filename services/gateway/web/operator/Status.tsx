import { useState } from "react";
import { useTopic } from "../lib/bus.ts";
import { useLive } from "../shell/live.tsx";
import { Card, Stat } from "./parts.tsx";
import type { Service, StreamHealth } from "./types.ts";
import { counted, duration, plain, size } from "./words.ts";

const HISTORY = 60;
const PROBLEMS_SHOWN = 20;

const milliseconds = (seconds: number | null): string =>
  seconds ? `${(seconds * 1000).toFixed(seconds < 1e-3 ? 2 : 1)} ms` : "–";

const streamsOf = (services: Service[]): [string, StreamHealth][] =>
  services.flatMap(({ alive, status }) => (alive ? Object.entries(status.streams ?? {}) : []));

export function Status() {
  const { data: services = [], error } = useLive().services;
  const [history, setHistory] = useState<Service[][]>([]);
  if (services.length > 0 && history.at(-1) !== services) setHistory([...history.slice(1 - HISTORY), services]);
  const streams = error ? [] : streamsOf(services);
  return (
    <div className="page">
      <h1>Status</h1>
      {streams.length === 0 && (
        <p className="notice">No stream is live. Drift, jitter, gaps and latency show here during a run.</p>
      )}
      {streams.map(([name, health]) => (
        <Stream
          key={name}
          name={name}
          health={health}
          past={history.map((then) => new Map(streamsOf(then)).get(name))}
        />
      ))}
      <Card title="Services">
        <table className="services">
          <thead>
            <tr>
              <th>Service</th>
              <th>State</th>
              <th className="number">Latency</th>
              <th>Last minute</th>
              <th className="number">Queue</th>
              <th className="number">Lost</th>
              <th className="number">Malformed</th>
              <th className="number">Round trip</th>
              <th>Details</th>
            </tr>
          </thead>
          <tbody>
            {services.map((service) => (
              <tr key={service.name}>
                <th scope="row">{service.name}</th>
                <td>
                  <State service={service} known={!error} />
                </td>
                <td className="number">{milliseconds(service.latency)}</td>
                <td>
                  <Trend values={history.map((then) => then.find(({ name }) => name === service.name)?.latency)} />
                </td>
                <td className="number">{service.queue}</td>
                <td className={service.lost ? "number warn" : "number"}>{service.lost}</td>
                <td className={service.malformed ? "number warn" : "number"}>{service.malformed}</td>
                <td className="number">{milliseconds(service.clock_round_trip)}</td>
                <td className="faint">{details(service)}</td>
              </tr>
            ))}
          </tbody>
        </table>
        <small>
          Latency runs from a block's last sample until the service is done with it, and is the worst of each second.
        </small>
      </Card>
      <Problems />
    </div>
  );
}

function State({ service, known }: { service: Service; known: boolean }) {
  if (!known) return <span className="dot warn">unknown</span>;
  if (!service.alive) return <span className="dot bad">down</span>;
  return <span className="dot good">up{service.uptime > 0 && ` for ${duration(service.uptime)}`}</span>;
}

function details({ status }: Service): string {
  const { streams: _, bytes, recording: __, ...rest } = status;
  const facts = typeof bytes === "number" ? { written: size(bytes), ...rest } : rest;
  const said = Object.entries(facts).filter(([, value]) => plain(value) !== plain(null));
  return said.length > 0 ? plain(Object.fromEntries(said)) : "";
}

function Stream({ name, health, past }: { name: string; health: StreamHealth; past: (StreamHealth | undefined)[] }) {
  const state = (
    <span className={health.connected ? "dot good" : "dot bad"}>{health.connected ? "live" : "unplugged"}</span>
  );
  return (
    <Card title={`Stream ${name}`} tools={state}>
      <div className="stats">
        <Stat label="Rate" value={`${health.rate.toFixed(3)} Hz`}>
          <small>By the bus's clock</small>
        </Stat>
        <Stat label="Drift" value={`${health.drift_ppm.toFixed(0)} ppm`}>
          <Trend values={past.map((then) => then?.drift_ppm)} />
        </Stat>
        <Stat label="Jitter" value={milliseconds(health.jitter_seconds)}>
          <Trend values={past.map((then) => then?.jitter_seconds)} />
        </Stat>
        <Stat label="Gaps" value={String(health.gaps)}>
          <small className={health.lost ? "warn" : ""}>{counted(health.lost, "sample")} lost</small>
        </Stat>
      </div>
    </Card>
  );
}

/** The last minute, on a scale that holds zero. */
function Trend({ values }: { values: (number | null | undefined)[] }) {
  const known = values.flatMap((value, at) => (typeof value === "number" ? [[at, value] as const] : []));
  const heights = [0, ...known.map(([, value]) => value)];
  const low = Math.min(...heights);
  const range = Math.max(...heights) - low || 1;
  const points = known.map(([at, value]) => `${at + HISTORY - values.length},${19 - (18 * (value - low)) / range}`);
  return (
    <svg className="trend" viewBox={`0 0 ${HISTORY} 20`} preserveAspectRatio="none" aria-hidden="true">
      <polyline points={points.join(" ")} />
    </svg>
  );
}

function Problems() {
  const ofRun = useLive().runs.data?.[0]?.problems ?? [];
  const [heard, setHeard] = useState<string[]>([]);
  useTopic<{ text: string }>("problem", ({ text }) =>
    setHeard((old) => [...new Set([...old, text])].slice(-PROBLEMS_SHOWN)),
  );
  const problems = [...new Set([...ofRun, ...heard])].slice(-PROBLEMS_SHOWN).toReversed();
  return (
    <Card title="Problems">
      {problems.length === 0 && <p className="faint">None in the latest run.</p>}
      {problems.map((text) => (
        <p key={text} className="warn">
          {text}
        </p>
      ))}
    </Card>
  );
}
