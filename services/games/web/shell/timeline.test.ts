import assert from "node:assert/strict";
import { test } from "node:test";
import type { Cue } from "./protocol.ts";
import { screenTime, Timeline } from "./timeline.ts";

const flashes = (...times: number[]): Cue[] => times.map((at, show) => ({ at, duration: 0.1, show }));

/** Runs a schedule on a display whose times are rounded to 0.1 ms, as a browser's are. */
function play(cues: Cue[], duration: number, rate: number, dropped = (_frame: number) => false) {
  const timeline = new Timeline(cues, duration, 1 / rate);
  const onsets: number[] = [];
  const drawn: unknown[][] = [];
  for (let frame = 0; frame < 10_000; frame++) {
    if (dropped(frame)) continue;
    const step = timeline.advance(Math.round((500 + frame / rate) * 1e4) / 1e4);
    for (const position of step.started) {
      assert.equal(onsets[position], undefined, "a cue started twice");
      assert.ok(step.shows.includes(cues[position]!.show), "an onset was reported for a cue not drawn");
      onsets[position] = frame;
    }
    drawn.push(step.shows);
    if (step.finished) return { onsets, drawn, lastFrame: frame, droppedFrames: timeline.droppedFrames };
  }
  assert.fail("the schedule never finished");
}

for (const rate of [59.94, 60, 75, 120, 144, 240]) {
  test(`at ${rate} Hz a cue starts at the nearest frame and lasts a whole number of frames`, () => {
    const cues = flashes(0, 0.203, 0.457, 0.911);
    const { onsets, drawn, lastFrame, droppedFrames } = play(cues, 1.2, rate);
    assert.deepEqual(onsets, cues.map(({ at }) => Math.round(at * rate)));
    for (const { show } of cues) {
      assert.equal(drawn.filter((shows) => shows.includes(show)).length, Math.round(0.1 * rate));
    }
    assert.equal(lastFrame, Math.round(1.2 * rate));
    assert.equal(droppedFrames, 0);
  });

  test(`at ${rate} Hz a stall over several cues skips none and merges none`, () => {
    const stalled = (frame: number) => frame >= 2 && frame < rate;
    const { onsets, drawn, droppedFrames } = play(flashes(0, 0.2, 0.4, 0.6), 0.8, rate, stalled);
    const sequence = drawn.map((shows) => shows.join("+")).filter((shown, k, all) => shown !== all[k - 1]);
    assert.deepEqual(sequence, ["0", "", "1", "", "2", "", "3", ""]);
    assert.equal(onsets[1], Math.ceil(rate) + 1);
    assert.equal(droppedFrames, Math.ceil(rate) - 2);
  });
}

test("a cue whose frame is dropped starts late, and the next is on time", () => {
  const { onsets, droppedFrames } = play(flashes(0.2, 0.5), 1, 60, (frame) => frame === 12 || frame === 13);
  assert.deepEqual(onsets, [14, 30]);
  assert.equal(droppedFrames, 2);
});

test("a cue shorter than a frame is drawn once", () => {
  const { drawn } = play([{ at: 0.05, duration: 0.001, show: "brief" }], 0.2, 60);
  assert.deepEqual(drawn.flat(), ["brief"]);
});

test("cues may overlap, touch, and come in any order", () => {
  assert.deepEqual(play(flashes(0.05, 0, 0.15), 0.3, 60).onsets, [3, 0, 9]);
});

test("a frame drawn too slowly reaches the screen a refresh later", () => {
  assert.equal(screenTime(8, 8, 0.25), 8.25);
  assert.equal(screenTime(8, 8.1, 0.25), 8.25);
  assert.equal(screenTime(8, 8.3, 0.25), 8.5);
});
