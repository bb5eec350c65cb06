// Everything that the author can do to a scenario, as changes to its text.

import type { Values } from "../lib/schema.ts";
import { type Link, type Point, read, type Scenario, type Tile } from "./scenario.ts";
import { YamlText } from "./yamlText.ts";

export type Edit = (yaml: YamlText, scenario: Scenario) => void;

export function apply(text: string, ...edits: Edit[]): string {
  const yaml = new YamlText(text);
  const scenario = read(text);
  for (const edit of edits) edit(yaml, scenario);
  return yaml.toString();
}

export const setField =
  (path: string[], value: unknown): Edit =>
  (yaml) =>
    yaml.set(path, value);

export const addNode =
  (name: string, type: string, [x, y]: Point): Edit =>
  (yaml) => {
    yaml.begin(["nodes", name]);
    yaml.set(["nodes", name, "type"], type);
    yaml.set(["nodes", name, "position"], [Math.round(x), Math.round(y)]);
  };

export const copyNode =
  (name: string, copy: string, position: Point): Edit =>
  (yaml) => {
    yaml.copy(["nodes", name], copy);
    yaml.set(["nodes", copy, "position"], position.map(Math.round));
    yaml.set(["nodes", copy, "tile"], undefined);
  };

export const move =
  (places: Map<string, Point>): Edit =>
  (yaml, { nodes }) => {
    for (const { name, position } of nodes) {
      const place = places.get(name)?.map(Math.round);
      if (place && String(place) !== String(position)) yaml.set(["nodes", name, "position"], place);
    }
  };

export const setTile = (name: string, tile: Tile): Edit => setField(["nodes", name, "tile"], tile);

export const setSettings =
  (name: string, values: Values): Edit =>
  (yaml, { nodes }) => {
    const old = nodes.find((node) => node.name === name)?.settings ?? {};
    for (const key of new Set([...Object.keys(old), ...Object.keys(values)])) {
      if (JSON.stringify(old[key]) !== JSON.stringify(values[key])) {
        yaml.set(["nodes", name, "settings", key], values[key]);
      }
    }
    yaml.removeIfEmpty(["nodes", name, "settings"]);
  };

/** A port that takes one link lets go of the one that it had. */
export const connect =
  (link: Link, takesMany: boolean): Edit =>
  (yaml, { links }) =>
    writePort(yaml, link, [...links.filter((other) => takesMany && !isSameLink(other, link)), link]);

export const remove =
  (names: string[], cut: Link[]): Edit =>
  (yaml, { links }) => {
    const gone = links.filter((link) => names.includes(link.from) || cut.some((other) => isSameLink(other, link)));
    const kept = links.filter((link) => !gone.includes(link));
    for (const link of gone) writePort(yaml, link, kept);
    for (const name of names) yaml.set(["nodes", name], undefined);
  };

export const renameNode =
  (name: string, next: string): Edit =>
  (yaml, { links }) => {
    const renamed = links.map((link) => (link.from === name ? { ...link, from: next } : link));
    for (const link of links.filter(({ from }) => from === name)) writePort(yaml, link, renamed);
    yaml.rename(["nodes", name], next);
  };

export const removeParameter =
  (name: string): Edit =>
  (yaml) => {
    yaml.set(["parameters", name], undefined);
    yaml.removeIfEmpty(["parameters"]);
  };

export const isSameLink = (a: Link, b: Link): boolean => a.from === b.from && a.to === b.to && a.port === b.port;

function writePort(yaml: YamlText, { to, port }: Link, links: Link[]): void {
  const senders = links.filter((link) => link.to === to && link.port === port).map(({ from }) => from);
  yaml.set(["nodes", to, "inputs", port], senders.length > 1 ? senders : senders[0]);
  yaml.removeIfEmpty(["nodes", to, "inputs"]);
}
