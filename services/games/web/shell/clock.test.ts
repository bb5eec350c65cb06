import assert from "node:assert/strict";
import { test } from "node:test";
import { BusClock } from "./clock.ts";

test("the fastest round trip sets the offset", () => {
  const clock = new BusClock();
  clock.add(1, 101.001, 1.08);
  clock.add(2, 102.001, 2.002);
  clock.add(3, 103.05, 3.051);
  assert.ok(Math.abs(clock.toBus(4) - 104) < 1e-6);
});

test("a jump of the clock outweighs faster round trips from before it", () => {
  const clock = new BusClock();
  clock.add(1, 101.001, 1.002);
  clock.add(2, 502.005, 2.01);
  assert.ok(Math.abs(clock.toBus(3) - 503) < 1e-9);
});

const bus = (local: number): number => 100 + local * 1.0002;

test("a clock that runs 200 ppm off is followed, also between probes", () => {
  const clock = new BusClock();
  for (let second = 0; second < 120; second++) {
    const queueing = second % 5 === 0 ? 0 : 0.004 + 0.003 * (second % 3);
    clock.add(second, bus(second + 0.001 + queueing), second + 0.002 + queueing);
  }
  assert.ok(Math.abs(clock.toBus(130) - bus(130)) < 1e-4);
});
