import assert from "node:assert/strict";
import { test } from "node:test";
import { roundUp, ticks } from "./scales.ts";
import { type Point, interpolator } from "./spline.ts";
import { arrange, moved, resized } from "./tiles.ts";

test("views without a place fill the gaps, and a moved one pushes others down", () => {
  const views = [{ node: "a", type: "signal-view" }, { node: "b", type: "gauge" }, { node: "c", type: "gauge" }];
  assert.deepEqual([...arrange(views).values()], [[0, 0, 8, 4], [8, 0, 4, 4], [0, 4, 4, 4]]);
  const tiles = arrange([{ node: "a", type: "", tile: [0, 0, 4, 4] }, { node: "b", type: "", tile: [2, 1, 4, 4] }], "b");
  assert.deepEqual(Object.fromEntries(tiles), { a: [0, 5, 4, 4], b: [2, 1, 4, 4] });
});

test("a tile stays on the board", () => {
  assert.deepEqual(moved([7, 0, 4, 4], 5, -3), [8, 0, 4, 4]);
  assert.deepEqual(resized([7, 0, 4, 4], 5, -9), [7, 0, 5, 2]);
});

const field = ([x, y, z]: Point) => 5 + x * z - y;

test("the spline recovers a smooth field between the electrodes", () => {
  const spiral = Array.from({ length: 64 }, (_, at): Point => {
    const up = (at + 0.5) / 64;
    return [Math.sqrt(1 - up ** 2) * Math.cos(2.4 * at), Math.sqrt(1 - up ** 2) * Math.sin(2.4 * at), up];
  });
  const targets: Point[] = [[0, 0, 1], [0.6, 0, 0.8], [-0.48, 0.64, 0.6]];
  interpolator(spiral, targets)(spiral.map(field)).forEach((value, at) => assert.ok(Math.abs(value - field(targets[at]!)) < 0.01));
});

test("axes have round numbers", () => {
  assert.deepEqual([0, 0.3, 2, 51].map(roundUp), [1, 0.5, 2, 100]);
  assert.deepEqual(ticks([-7, 12], 4), [-5, 0, 5, 10]);
});
