// Small pieces that several of the operator's pages share.

import { type ReactNode, useId, useState } from "react";
import { humanise, type Values } from "../lib/schema.ts";
import type { Progress } from "./types.ts";
import { plain } from "./words.ts";

export function Card({ title, tools, children }: { title: string; tools?: ReactNode; children: ReactNode }) {
  const id = useId();
  return (
    <section className="card stack" aria-labelledby={id}>
      <div className="row">
        <h2 id={id} className="grow">
          {title}
        </h2>
        {tools}
      </div>
      {children}
    </section>
  );
}

interface SelectProps {
  label: string;
  value: string;
  /** Each is a value, or a value and its text. */
  options: (string | [string, string])[];
  onChange: (value: string) => void;
}

export function Select({ label, value, options, onChange }: SelectProps) {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <select id={id} value={value} onChange={({ target }) => onChange(target.value)}>
        {options
          .map((option) => (typeof option === "string" ? [option, option] : option))
          .map(([key, text]) => (
            <option key={key} value={key}>
              {text}
            </option>
          ))}
      </select>
    </div>
  );
}

interface TickProps {
  checked: boolean;
  onChange: (checked: boolean) => void;
  children: ReactNode;
}

export function Tick({ checked, onChange, children }: TickProps) {
  return (
    <label className="tick">
      <input type="checkbox" checked={checked} onChange={({ target }) => onChange(target.checked)} />
      <span>{children}</span>
    </label>
  );
}

interface ChoiceProps {
  group: string;
  title: string;
  checked: boolean;
  onChoose: () => void;
  children?: ReactNode;
}

export function Choice({ group, title, checked, onChoose, children }: ChoiceProps) {
  return (
    <label className="choice">
      <input type="radio" name={group} checked={checked} onChange={onChoose} />
      <strong>{title}</strong> <small>{children}</small>
    </label>
  );
}

export function Facts({ of }: { of: Values }) {
  return (
    <dl className="facts">
      {Object.entries(of).map(([key, value]) => (
        <div key={key}>
          <dt>{humanise(key)}</dt>
          <dd>{plain(value)}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Stat({ label, value, children }: { label: string; value: string; children?: ReactNode }) {
  return (
    <figure className="stat" aria-label={label}>
      <figcaption>{label}</figcaption>
      <strong>{value}</strong>
      {children}
    </figure>
  );
}

export function ProgressBar({ text, done, total }: Progress) {
  return (
    <label className="field">
      <span>{total > 0 ? `${text}: ${Math.floor((100 * done) / total)} %` : `${text}…`}</span>
      <progress value={total > 0 ? done / total : undefined} />
    </label>
  );
}

export function Warnings({ of }: { of: string[] }) {
  return of.map((text) => (
    <p key={text} className="notice warning">
      {text}
    </p>
  ));
}

/** Asks once more before it does what cannot be undone. */
export function DeleteButton({ what, onDelete }: { what: string; onDelete: () => void }) {
  const [asked, setAsked] = useState(false);
  return (
    <button
      type="button"
      className="danger"
      onBlur={() => setAsked(false)}
      onClick={({ detail }) => {
        if (detail > 1) return; // A double click is one decision.
        if (asked) onDelete();
        setAsked(!asked);
      }}
    >
      {asked ? `Really delete the ${what}?` : "Delete"}
    </button>
  );
}
