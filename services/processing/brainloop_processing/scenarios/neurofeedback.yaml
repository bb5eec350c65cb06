format: 1
name: neurofeedback
description: Compares the power in a band, or the ratio of two, with a resting baseline.

parameters:
  band:
    default: [8, 12]
    description: In Hz.
  over:
    default: null
    description: A band to divide by, for a ratio.
  channels:
    default: [Pz]
    description: Their power is averaged.
  direction:
    default: up
    description: up to reward more power, down to reward less.
    after_training: true
  deviations:
    default: 0.5
    description: The threshold, in standard deviations of the log power beyond the resting mean.
    after_training: true
  rest:
    default: null
    description: The rest in seconds from the start, such as [0, 60], where no events mark it.

nodes:
  eeg:
    type: source
    settings: {channels: $channels}
  windows:
    type: windows
    settings: {length: 2, step: 0.1}
    inputs: {signal: eeg}
  power:
    type: band-power
    settings: {band: $band, over: $over, method: spectrogram}
    inputs: {windows: windows}
  smooth:
    type: moving-average
    settings: {count: 10}
    inputs: {controls: power}
  threshold:
    type: rest-threshold
    settings: {deviations: $deviations, direction: $direction, rest: $rest, log: true, crop: false, settle: 2}
    inputs: {controls: smooth, events: eeg}
  output:
    type: output
    inputs: {controls: threshold}
