// A form for any pydantic JSON schema. `values` holds only what differs from the defaults.

import { useId, useState } from "react";
import { choicesOf, faultOf, fromText, humanise, resolve, type Schema, toText, type Values } from "./schema.ts";

export type { Schema, Values };

interface FormProps {
  schema: Schema;
  values: Values;
  onChange: (values: Values) => void;
}

export function SchemaForm({ schema, values, onChange }: FormProps) {
  // A value that the schema does not know is shown too, so that it can be seen and cleared.
  const keys = [...new Set([...Object.keys(schema.properties ?? {}), ...Object.keys(values)])];
  if (keys.length === 0) return <p className="faint">There are no settings.</p>;

  function change(key: string, value: unknown) {
    onChange(Object.fromEntries(Object.entries({ ...values, [key]: value }).filter(([, set]) => set !== undefined)));
  }

  return (
    <div className="fields">
      {keys.map((key) => {
        const field = resolve(schema.properties?.[key] ?? {}, schema);
        const item = { ...resolve(field.items ?? {}, schema), $defs: schema.$defs };
        const rows = values[key] ?? field.default ?? [];
        const common = { name: key, field, onChange: (value: unknown) => change(key, value) };
        if (item.properties && isRows(rows)) return <Rows key={key} {...common} item={item} rows={rows} />;
        return <Field key={key} {...common} required={schema.required?.includes(key) ?? false} value={values[key]} />;
      })}
    </div>
  );
}

const isRows = (value: unknown): value is Values[] =>
  Array.isArray(value) && value.every((row) => row?.constructor === Object);

interface RowsProps {
  name: string;
  field: Schema;
  item: Schema;
  rows: Values[];
  onChange: (rows: Values[]) => void;
}

/** A list of objects, each with a form of its own. */
function Rows({ name, field, item, rows, onChange }: RowsProps) {
  return (
    <fieldset className="rows stack">
      <legend>{humanise(name)}</legend>
      <small>{field.description?.replaceAll("`", "")}</small>
      {rows.map((row, at) => (
        <div key={at} className="stack" role="group" aria-label={`${humanise(name)} ${at + 1}`}>
          <SchemaForm schema={item} values={row} onChange={(changed) => onChange(rows.with(at, changed))} />
          <button type="button" className="quiet danger" onClick={() => onChange(rows.toSpliced(at, 1))}>
            Remove {at + 1}
          </button>
        </div>
      ))}
      <button type="button" onClick={() => onChange([...rows, {}])}>
        Add to {name.replaceAll("_", " ")}
      </button>
    </fieldset>
  );
}

interface FieldProps {
  name: string;
  field: Schema & { nullable?: boolean };
  required: boolean;
  value: unknown;
  onChange: (value: unknown) => void;
}

function Field({ name, field, required, value, onChange }: FieldProps) {
  const id = useId();
  // What was typed stays as it is while it stands for the value: "0." must not become "0".
  const [typed, setTyped] = useState<string | null>(null);
  const isCurrent = typed !== null && JSON.stringify(fromText(typed, field)) === JSON.stringify(value);
  const fault = faultOf(value, field);
  const known = choicesOf(field);
  const choices = known && field.nullable ? [...known, null] : known;
  const common = { id, "aria-describedby": `${id}-about`, "aria-invalid": fault !== null, "aria-required": required };

  let control;
  if (choices && !isCurrent && (value === undefined || choices.includes(value))) {
    control = (
      <select
        {...common}
        value={String(choiceText(value === undefined ? field.default : value))}
        onChange={({ target }) => {
          const chosen = choices.find((choice) => choiceText(choice) === target.value);
          onChange(chosen === field.default ? undefined : chosen);
        }}
      >
        {!choices.includes(field.default) && <option value="">Choose…</option>}
        {choices.map((choice) => (
          <option key={choiceText(choice)}>{choiceText(choice)}</option>
        ))}
      </select>
    );
  } else {
    control = (
      <input
        {...common}
        value={isCurrent ? typed : toText(value, field)}
        placeholder={required ? "required" : field.default === null ? "not set" : toText(field.default, field)}
        autoComplete="off"
        spellCheck={false}
        onChange={({ target }) => {
          setTyped(target.value);
          onChange(fromText(target.value, field));
        }}
        onBlur={() => setTyped(null)}
      />
    );
  }

  return (
    <div className="field">
      <label htmlFor={id} title={name}>
        {humanise(name)}
      </label>
      {control}
      <small id={`${id}-about`}>
        {fault && <span className="bad">{fault} </span>}
        {field.description?.replaceAll("`", "")}
      </small>
    </div>
  );
}

function choiceText(choice: unknown): string {
  if (typeof choice === "boolean") return choice ? "yes" : "no";
  return choice === null ? "not set" : String(choice ?? "");
}
