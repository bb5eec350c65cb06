import { useLoaded } from "../../lib/hooks.ts";
import { Alert } from "../../lib/notices.tsx";
import { link } from "../../lib/route.ts";
import type { Schema, Values } from "../../lib/schema.ts";
import { SchemaForm } from "../../lib/SchemaForm.tsx";
import { useLive } from "../../shell/live.tsx";
import { Card, Select } from "../parts.tsx";
import type { Driver, Recording, Source } from "../types.ts";
import { chooseSource } from "./draft.ts";
import type { Setup } from "./setup.ts";

/** Every amplifier has these, and few operators need them. */
const isTiming = (key: string): boolean => key === "drift" || key.startsWith("trigger");

export function SourceCards({ sources, drivers }: Setup) {
  return sources.map((source, player) => (
    <Card key={player} title={sources.length > 1 ? `Source of player ${player + 1}` : "Source"}>
      <SourceForm source={source} drivers={drivers} onChange={(changed) => chooseSource(player, changed)} />
    </Card>
  ));
}

interface Props {
  source: Source;
  drivers: Driver[];
  onChange: (source: Source) => void;
}

function SourceForm({ source, drivers, onChange }: Props) {
  const driver = drivers.find(({ name }) => name === source.driver);
  const machines = useLive().services.data?.flatMap(({ name }) => /^acquisition-(.+)/.exec(name)?.[1] ?? []) ?? [];
  const set = (settings: Values) => onChange({ ...source, settings });
  const hasOwnField = (key: string) => key === "file" && driver?.recorded;
  const part = { schema: driver?.settings ?? {}, values: source.settings, onChange: set };
  return (
    <>
      <div className="row ends">
        <Select
          label="Driver"
          value={source.driver}
          options={[...new Set([...drivers.map(({ name }) => name), source.driver])]}
          onChange={(name) => onChange({ ...source, driver: name, settings: {} })}
        />
        {(machines.length > 0 || source.instance) && (
          <Select
            label="Machine"
            value={source.instance ?? ""}
            options={[["", "The default"], ...new Set([...machines, ...(source.instance ? [source.instance] : [])])]}
            onChange={(instance) => onChange({ ...source, instance: instance || undefined })}
          />
        )}
        <p className="faint grow">{driver?.description}</p>
      </div>
      {driver?.recorded && <FilePicker settings={source.settings} onChange={set} />}
      {driver && <PartOfForm {...part} has={(key) => !isTiming(key) && !hasOwnField(key)} />}
      {Object.keys(part.schema.properties ?? {}).some(isTiming) && (
        <details>
          <summary>Drift and hardware triggers</summary>
          <PartOfForm {...part} has={isTiming} />
        </details>
      )}
    </>
  );
}

function FilePicker({ settings, onChange }: { settings: Values; onChange: (settings: Values) => void }) {
  const { data, error } = useLoaded<Recording[]>("/recordings");
  return (
    <>
      <Select
        label="Recording"
        value={String(settings.file ?? "")}
        options={[["", "Choose…"], ...(data?.map(({ name }) => name) ?? [])]}
        onChange={(file) => onChange({ ...settings, file: file || undefined })}
      />
      <Alert>{error}</Alert>
      {data?.length === 0 && (
        <p>
          There are none yet. <a href={link("recordings")}>Upload one.</a>
        </p>
      )}
    </>
  );
}

interface PartProps {
  schema: Schema;
  values: Values;
  has: (key: string) => boolean;
  onChange: (values: Values) => void;
}

export function PartOfForm({ schema, values, has, onChange }: PartProps) {
  const only = <Value,>(all: Record<string, Value>, wanted: boolean) =>
    Object.fromEntries(Object.entries(all).filter(([key]) => has(key) === wanted));
  return (
    <SchemaForm
      schema={{ ...schema, properties: only(schema.properties ?? {}, true) }}
      values={only(values, true)}
      onChange={(changed) => onChange({ ...only(values, false), ...changed })}
    />
  );
}
