import assert from "node:assert/strict";
import { test } from "node:test";
import { placeOf } from "./electrodes.ts";

test("odd numbers lie left, the forehead ahead, and the 10-20 ring on the rim", () => {
  assert.deepEqual(placeOf("C3"), [-0.5, 0]);
  assert.deepEqual(placeOf("Fz"), [0, 0.5]);
  for (const name of ["Fp1", "F7", "T8", "P8", "O2", "Oz"])
    assert.ok(Math.abs(Math.hypot(...placeOf(name)!) - 1) < 1e-9);
});

test("an amplifier's spelling does not matter", () => {
  for (const name of ["T3", "t7..", "EEG T7-REF"]) assert.deepEqual(placeOf(name), placeOf("T7"));
  for (const name of ["Ch1", "EOG", "", "C0"]) assert.equal(placeOf(name), null);
});
