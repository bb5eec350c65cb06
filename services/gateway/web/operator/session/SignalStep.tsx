import { useEffect, useState } from "react";
import { useTopic } from "../../lib/bus.ts";
import { Alert, Busy } from "../../lib/notices.tsx";
import { link } from "../../lib/route.ts";
import { useRun } from "../../shell/live.tsx";
import LiveView from "../../views/LiveView.tsx";
import { Select, Warnings } from "../parts.tsx";
import { endCheck, startCheck } from "../runs.ts";
import type { Source } from "../types.ts";
import { counted } from "../words.ts";
import { HeadMap } from "./HeadMap.tsx";
import type { Setup } from "./setup.ts";

const STALE_MS = 4000;
const [MIN_EEG, MAX_EEG] = [1e-7, 1e-3];
const REMEDIES: Record<string, string> = {
  flat: "Check that its lead is plugged in, and that the source's unit is right.",
  saturated: "It is at the amplifier's limit. Seat it again, add gel, and check the reference.",
  noisy: "Part the hair, add gel, and ask the subject to relax the jaw and neck.",
  mains: "Add gel, check the ground electrode, and move power cables away.",
};

interface Quality {
  ch_names: string[];
  verdicts: string[];
  amplitude: number[];
  hum: (number | null)[];
}

const microvolts = (volts: number | null | undefined): string =>
  typeof volts === "number" ? (volts * 1e6).toFixed(volts < 1e-4 ? 1 : 0) : "–";

export function SignalStep({ sources }: Setup) {
  const [player, setPlayer] = useState(0);
  const [round, setRound] = useState(0);
  return (
    <>
      {sources.length > 1 && (
        <div className="row">
          <Select
            label="Cap"
            value={String(player)}
            options={sources.map((_, at) => [String(at), `Player ${at + 1}`])}
            onChange={(at) => setPlayer(Number(at))}
          />
        </div>
      )}
      <Check key={`${player} ${round}`} source={sources[player] ?? sources[0]!} again={() => setRound(round + 1)} />
    </>
  );
}

function Check({ source, again }: { source: Source; again: () => void }) {
  const [started, setStarted] = useState<{ id?: string; error?: string }>({});
  const [quality, setQuality] = useState<Quality>();
  const [stale, setStale] = useState<Quality>();
  const run = useRun(started.id ?? null);
  useEffect(() => {
    startCheck(source).then(
      ({ id }) => setStarted({ id }),
      ({ message }: Error) => setStarted({ error: message }),
    );
    return () => void endCheck();
  }, [source]);
  useTopic<Quality>(started.id ? "quality" : null, setQuality);
  useEffect(() => {
    const timer = setTimeout(() => setStale(quality), STALE_MS);
    return () => clearTimeout(timer);
  }, [quality]);

  const hasEnded = run !== undefined && run.state !== "running";
  if (started.error || hasEnded) {
    return (
      <>
        <Alert>{started.error ?? run?.error}</Alert>
        <div className="row">
          {hasEnded && <p>{run.state === "finished" ? "The recording is over." : "The check has ended."}</p>}
          <button onClick={again}>Check again</button>
          <a className="button" href={link("session", "subject")}>
            Change the source
          </a>
        </div>
      </>
    );
  }
  return (
    <>
      <Warnings of={run?.problems.slice(-2) ?? []} />
      {!quality && <Busy>{started.id ? "Listening to the first four seconds…" : "Opening the source…"}</Busy>}
      {quality && quality === stale && <Alert>No EEG is arriving. Check the amplifier's power and its link.</Alert>}
      {quality && quality !== stale && <Electrodes {...quality} />}
    </>
  );
}

function Electrodes({ ch_names: names, verdicts, amplitude, hum }: Quality) {
  const good = verdicts.filter((verdict) => verdict === "good").length;
  const faults = Object.keys(REMEDIES).filter((fault) => verdicts.includes(fault));
  return (
    <div className="signal">
      <div className="card stack">
        <p role="status" className={good === names.length ? "dot good" : "dot warn"}>
          {good} of {counted(names.length, "electrode")} good
        </p>
        <HeadMap names={names} verdicts={verdicts} />
        {amplitude.every((volts) => volts > MAX_EEG || (volts > 0 && volts < MIN_EEG)) && (
          <p className="notice warning">
            No channel has the size of EEG. Check the source's unit, and the reference and ground electrodes.
          </p>
        )}
        {faults.map((fault) => (
          <p key={fault}>
            <strong className={`verdict-${fault}`}>
              {names.filter((_, at) => verdicts[at] === fault).join(", ")}: {fault}.
            </strong>{" "}
            {REMEDIES[fault]}
          </p>
        ))}
      </div>
      <div className="card scrolls" tabIndex={0}>
        <table aria-label="Electrodes" className="dense">
          <thead>
            <tr>
              <th>Electrode</th>
              <th>State</th>
              <th className="number">EEG µV</th>
              <th className="number">Hum µV</th>
            </tr>
          </thead>
          <tbody>
            {names.map((name, at) => (
              <tr key={name}>
                <th scope="row">{name}</th>
                <td className={`verdict-${verdicts[at]}`}>{verdicts[at]}</td>
                <td className="number">{microvolts(amplitude[at])}</td>
                <td className="number">{microvolts(hum[at])}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <div className="card">
        <LiveView node="traces" kind="signal-view" />
      </div>
    </div>
  );
}
