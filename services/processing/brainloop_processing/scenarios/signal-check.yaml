format: 1
name: signal-check
description: Tells for each electrode whether it is flat, saturated, noisy or humming with the mains.

nodes:
  eeg:
    type: source
  windows:
    type: windows
    settings: {length: 4, step: 0.5}
    inputs: {signal: eeg}
  quality:
    type: signal-quality
    inputs: {windows: windows}
  traces:
    type: signal-view
    settings: {seconds: 5}
    inputs: {signal: eeg}
  output:
    type: output
    inputs: {notices: quality}
