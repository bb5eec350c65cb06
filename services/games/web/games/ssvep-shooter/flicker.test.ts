import assert from "node:assert/strict";
import { test } from "node:test";
import { isLit } from "./flicker.ts";

const pattern = (period: number): string =>
  Array.from({ length: 2 * period }, (_, count) => Number(isLit(count, period))).join("");

test("a pad lights once a period, for half of it", () => {
  assert.equal(pattern(2), "1010");
  assert.equal(pattern(4), "11001100");
  assert.equal(pattern(5), "1100011000");
});
