import assert from "node:assert/strict";
import { test } from "node:test";
import { addNode, apply, connect, copyNode, move, remove, renameNode, setSettings } from "./edits.ts";
import { placesOf } from "./layout.ts";
import { BLANK, read } from "./scenario.ts";

const TEXT = `# About it.
name: mine
format: 1
parameters:
  band: {default: [8.0, 0x0c], description: 'In Hz.'} # Alpha.
nodes:
  # The cap.
  on: {type: source}

  odd:
    type: from-a-plug-in
    inputs: {signal: on}
    settings:
      z: yes # Stays true.
      a: 010
      empty:
      tiny: 1.0e-3
      band: $band
      word: "no"
`;

const settingsOf = (text: string, name: string) => read(text).nodes.find((node) => node.name === name)!.settings;

test("an edit changes nothing else", () => {
  assert.equal(apply(TEXT), TEXT);
  const edit = setSettings("odd", { ...settingsOf(TEXT, "odd"), z: "off" });
  assert.equal(apply(TEXT, edit), TEXT.replace("z: yes", 'z: "off"'));
  const windows = TEXT.replaceAll("\n", "\r\n");
  assert.equal(apply(windows), windows);
});

test("a renamed node keeps its comment, its place and its links", () => {
  for (const name of ["<img src=x onerror=alert(1)>", 'a: "b", #c', "12", "null", "__proto__"]) {
    const text = apply(TEXT, renameNode("on", name));
    assert.deepEqual(read(text).links, [{ from: name, to: "odd", port: "signal" }]);
    assert.match(text, /# The cap.\n.*type: source/);
  }
});

test("links come and go", () => {
  let text = apply(BLANK, addNode("a", "source", [0, 0]), addNode("b", "source", [1.4, 0]), addNode("c", "x", [0, 9]));
  for (const from of ["a", "b", "b"]) text = apply(text, connect({ from, to: "c", port: "signal" }, true));
  assert.match(text, /\n {2}c:\n {4}type: x\n {4}position: \[0, 9\]\n {4}inputs: \{signal: \[a, b\]\}\n$/);
  assert.match(apply(text, remove(["a"], [])), /inputs: \{signal: b\}/);
  assert.match(apply(text, connect({ from: "a", to: "c", port: "signal" }, false)), /inputs: \{signal: a\}/);
  assert.doesNotMatch(apply(text, remove(["a", "b"], [])), /inputs/);
});

test("the format's keys may be in any letter case, and names may not", () => {
  const text = "Nodes:\n  a: {Type: source}\n  A: {Type: source}\n  b: {Inputs: {Signal: a}}\n";
  assert.deepEqual(read(text).links, [{ from: "a", to: "b", port: "signal" }]);
  assert.equal(apply(text, connect({ from: "A", to: "b", port: "signal" }, false)), text.replace("l: a", "l: A"));
});

test("what is shared by an alias or a merge changes in one place only", () => {
  const text = `nodes:
  a: &a {type: x, settings: &s {low: &n 1, high: 2}}
  b: {type: x, settings: *s}
  c: {<<: *a, type: y}
  d: *a
  e: {type: x, settings: {low: *n}}
`;
  const before = read(text).nodes;
  for (const [index, { name, settings }] of before.entries()) {
    const changed = { ...settings, low: 5 };
    const edited = read(apply(text, setSettings(name, changed))).nodes;
    assert.deepEqual(edited, before.with(index, { ...before[index]!, settings: changed }));
    assert.deepEqual(read(apply(text, remove([name], []))).nodes, before.toSpliced(index, 1));
    assert.deepEqual(settingsOf(apply(text, copyNode(name, "copy", [0, 0])), "copy"), settings);
    assert.equal(read(apply(text, move(new Map([[name, [1, 1]]])))).nodes.filter((node) => node.position).length, 1);
  }
});

test("what is no scenario is said to be so", () => {
  for (const text of ["", "- a", "nodes: [a]", "a: [", "a: 1\na: 2", "nodes: &n {a: *n}", "a: *nowhere"]) {
    assert.ok(read(text).unreadable, text);
  }
});

test("nodes with no position get places of their own, even in a loop", () => {
  const text = `nodes:
  a: {inputs: {x: c}}
  b: {inputs: {x: a}}
  c: {inputs: {x: b}}
  d: {inputs: {x: a}}
  e: {position: [5, 7]}
`;
  const places = placesOf(read(text), new Map());
  assert.equal(new Set([...places.values()].map(String)).size, 5);
  assert.deepEqual(places.get("e"), [5, 7]);
});
