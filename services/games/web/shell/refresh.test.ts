import assert from "node:assert/strict";
import { test } from "node:test";
import { RefreshMeter } from "./refresh.ts";

for (const rate of [60, 75, 120, 144]) {
  test(`${rate} Hz is measured through dropped frames and times rounded to 1 ms`, () => {
    const meter = new RefreshMeter();
    for (let frame = 0; frame <= 600; frame++) {
      if (frame < 60 || frame % 7 !== 3) meter.tick(Math.round((frame / rate) * 1000) / 1000);
    }
    assert.ok(Math.abs(meter.rate! / rate - 1) < 0.01, `measured ${meter.rate}`);
    assert.equal(meter.count, 600);
  });
}

test("the rate follows a window to a slower screen", () => {
  const meter = new RefreshMeter();
  for (let frame = 0; frame < 288; frame++) meter.tick(frame / 144);
  for (let frame = 0; frame < 300; frame++) meter.tick(2 + frame / 60);
  assert.equal(Math.round(meter.rate!), 60);
});

test("a frame a second is throttling, not a refresh rate", () => {
  const meter = new RefreshMeter();
  for (let frame = 0; frame <= 60; frame++) meter.tick(frame / 60);
  meter.tick(2);
  assert.equal(meter.throttled, false);
  for (let second = 3; second <= 400; second++) meter.tick(second);
  assert.equal(meter.throttled, true);
  assert.equal(Math.round(meter.rate!), 60);
  meter.tick(400 + 1 / 60);
  assert.equal(meter.throttled, false);
});
