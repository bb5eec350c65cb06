import { placeOf } from "./electrodes.ts";

const SCALE = 80;

export function HeadMap({ names, verdicts }: { names: string[]; verdicts: string[] }) {
  const placed = names.flatMap((name, at) => {
    const place = placeOf(name);
    return place ? [{ name, verdict: verdicts[at], x: place[0] * SCALE, y: -place[1] * SCALE }] : [];
  });
  const radius = placed.length > 40 ? 7.5 : placed.length > 21 ? 9 : 11;
  return (
    <figure className="head">
      <svg viewBox="-114 -116 228 228" role="img" aria-label="The electrodes from above, with the nose at the top">
        <path d="M-13-99 0-113 13-99M-99-16c-14-8-14 40 0 32M99-16c14-8 14 40 0 32" />
        <circle r="100" />
        <path className="guide" d="M-80 0H80M0-80V80M80 0A80 80 0 0 0-80 0 80 80 0 0 0 80 0" />
        {placed.map(({ name, verdict, x, y }) => (
          <g key={name} className={`verdict-${verdict}`} transform={`translate(${x} ${y})`}>
            <title>{`${name}: ${verdict}`}</title>
            <circle r={radius} />
            <text fontSize={radius * 0.74}>{name.replace(/^EEG[ _:-]+|\.+$|-\w+$/gi, "")}</text>
          </g>
        ))}
      </svg>
      {placed.length < names.length && (
        <small>
          Only channels with 10-10 names are drawn: {placed.length} of {names.length}.
        </small>
      )}
    </figure>
  );
}
