import { useLoaded } from "../lib/hooks.ts";
import { resolve, type Schema, type Values } from "../lib/schema.ts";
import { SchemaForm } from "../lib/SchemaForm.tsx";
import type { Plugin, Scenario } from "./types.ts";

interface Props {
  scenario: Scenario;
  /** Parameters that another form has already. */
  without?: string[];
  values: Values;
  onChange: (values: Values) => void;
}

export function ScenarioForm({ scenario, without = [], values, onChange }: Props) {
  const nodes = useLoaded<Plugin[]>("/nodes");
  if (!nodes.data && !nodes.error) return null;
  const parameters = Object.entries(scenario.parameters ?? {}).filter(([key]) => !without.includes(key));
  const properties = parameters.map(([key, parameter]) => [
    key,
    {
      ...settingFedBy(key, scenario, nodes.data ?? []),
      default: parameter.default,
      description: parameter.description,
    },
  ]);
  return <SchemaForm schema={{ properties: Object.fromEntries(properties) }} values={values} onChange={onChange} />;
}

/** A parameter has no type of its own. It takes that of the first node's setting that it stands for. */
function settingFedBy(parameter: string, scenario: Scenario, nodes: Plugin[]): Schema {
  for (const { type, settings = {} } of Object.values(scenario.nodes)) {
    const key = Object.keys(settings).find((name) => settings[name] === `$${parameter}`);
    const schema = nodes.find(({ name }) => name === type)?.settings;
    const field = key === undefined ? undefined : schema?.properties?.[key];
    if (schema && field) return resolve(field, schema);
  }
  return {};
}
