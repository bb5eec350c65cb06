// Changes one place in a YAML text, and keeps the rest: comments, order, quoting and the spelling of values.

import {
  type Alias,
  type Document,
  isAlias,
  isCollection,
  isMap,
  isScalar,
  isSeq,
  type Node,
  Pair,
  parseDocument,
  stringify,
  visit,
  YAMLMap,
} from "yaml";
import { cleaned } from "./scenario.ts";

// With this schema every value is text, so `yes`, `010` and `1.0` are written back as they were.
const VERBATIM = { schema: "failsafe", logLevel: "error" } as const;
const STYLE = { lineWidth: 0, flowCollectionPadding: false } as const;

export class YamlText {
  #document: Document;
  #hasAliases: boolean;
  #lineEnd: string;

  constructor(text: string) {
    this.#document = parseDocument(cleaned(text).replaceAll("\r\n", "\n"), VERBATIM);
    this.#hasAliases = text.includes("*");
    this.#lineEnd = text.includes("\r\n") ? "\r\n" : "\n";
  }

  toString(): string {
    return this.#document.toString(STYLE).replaceAll("\n", this.#lineEnd);
  }

  /** `undefined` removes the key. */
  set(path: string[], value: unknown): void {
    const [map, pair] = this.#reach(path);
    if (value === undefined) {
      map.items = map.items.filter((item) => item !== pair);
      return;
    }
    const node = nodeOf(value);
    if (pair) pair.value = Object.assign(node, commentsOf(pair.value));
    else map.items.push(new Pair(nodeOf(path.at(-1)), node));
  }

  /** Starts a map that is written a key a line. */
  begin(path: string[]): void {
    const [map] = this.#reach([...path, ""]);
    map.flow = false;
    this.#reach(path)[0].flow = false;
  }

  removeIfEmpty(path: string[]): void {
    const value = this.#reach(path)[1]?.value;
    if (isMap(value) && value.items.length === 0 && !value.comment && !value.commentBefore) this.set(path, undefined);
  }

  rename(path: string[], name: string): void {
    const [, pair] = this.#reach(path);
    if (pair) pair.key = Object.assign(nodeOf(name), commentsOf(pair.key));
  }

  copy(path: string[], name: string): void {
    const [map, pair] = this.#reach(path);
    if (pair) map.items.push(new Pair(nodeOf(name), this.#copyOf(pair.value as Node)));
  }

  /** The map that holds a path's last key, made if need be, and shared with no other place. */
  #reach(path: string[]): [YAMLMap, Pair | undefined] {
    let map = this.#document.contents as YAMLMap;
    for (const [depth, key] of path.entries()) {
      this.#unmerge(map);
      const isName = depth === 1 || path[depth - 1] === "settings";
      let pair = find(map, key) ?? (isName ? undefined : findInAnyCase(map, key));
      if (pair && isAlias(pair.value)) pair.value = this.#copyOf(pair.value);
      const isLast = depth === path.length - 1;
      if (pair) this.#detach(pair, isLast);
      if (isLast) return [map, pair];
      if (!pair) map.items.push((pair = new Pair(nodeOf(key))));
      if (!isMap(pair.value)) pair.value = Object.assign(new YAMLMap(), { flow: depth > 1 }, commentsOf(pair.value));
      map = pair.value as YAMLMap;
    }
    throw new Error("A path needs a key.");
  }

  /** Writes out what a `<<` key brings in, so that it can be changed. */
  #unmerge(map: YAMLMap): void {
    const merge = find(map, "<<");
    if (!merge) return;
    const merged = this.#copyOf(merge.value as Node);
    const at = map.items.indexOf(merge);
    map.items.splice(at, 1);
    for (const source of (isSeq(merged) ? merged.items : [merged]) as Node[]) {
      const copy = this.#copyOf(source);
      if (!isMap(copy)) continue;
      this.#unmerge(copy);
      map.items.splice(at, 0, ...copy.items.filter(({ key }) => isScalar(key) && !find(map, String(key.value))));
    }
  }

  /** Gives each alias of what is about to change a copy of its own. */
  #detach(pair: Pair, wholly: boolean): void {
    if (!this.#hasAliases) return;
    const anchored = new Set<unknown>();
    for (const part of [pair.key, pair.value] as (Node | null)[]) {
      if (part?.anchor) anchored.add(part);
      if (wholly) visit(part, { Node: (_, node) => void (node.anchor && anchored.add(node)) });
    }
    if (anchored.size === 0) return;
    visit(this.#document, {
      Alias: (_, alias) => (anchored.has(alias.resolve(this.#document)) ? this.#copyOf(alias) : undefined),
    });
  }

  /** With no anchors and no aliases. */
  #copyOf(node: Node): Node {
    if (isAlias(node)) return Object.assign(this.#copyOf((node as Alias).resolve(this.#document)!), commentsOf(node));
    const copy = node.clone() as Node;
    delete copy.anchor;
    if (isCollection(node)) {
      (copy as typeof node).items = node.items.map((item) =>
        item instanceof Pair
          ? new Pair(this.#copyOf(item.key), item.value && this.#copyOf(item.value))
          : this.#copyOf(item as Node),
      );
    }
    return copy;
  }
}

const find = (map: YAMLMap, key: string): Pair | undefined =>
  map.items.find((pair) => isScalar(pair.key) && pair.key.value === key);

const findInAnyCase = (map: YAMLMap, key: string): Pair | undefined =>
  map.items.find((pair) => isScalar(pair.key) && String(pair.key.value).toLowerCase() === key);

/** Spelt for YAML 1.1, which the server reads: the text "no" needs quotes. */
function nodeOf(value: unknown): Node {
  const text = stringify(value, { ...STYLE, compat: "yaml-1.1", collectionStyle: "flow", blockQuote: false });
  return parseDocument(text, VERBATIM).contents as Node;
}

function commentsOf(node: unknown): Partial<Pick<Node, "comment" | "commentBefore" | "spaceBefore">> {
  const { comment, commentBefore, spaceBefore } = (node ?? {}) as Node;
  return { comment, commentBefore, spaceBefore };
}
