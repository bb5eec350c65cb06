format: 1
name: beta-rebound
description: Finds the burst of beta power that follows a real or imagined foot movement, at any time.

parameters:
  centre:
    default: Cz
    description: The channel to watch.
  laplacian:
    default: true
    description: Subtract its neighbours, where the EEG has them.
  band:
    default: [16, 24]
    description: In Hz.
  deviations:
    default: 3
    description: The threshold, in standard deviations above the resting mean.
    after_training: true
  window:
    default: [0.5, 3]
    description: When a rebound counts as found, in seconds from the end of a cued movement.
    after_training: true
  rest:
    default: null
    description: The rest in seconds from the start, such as [0, 60], where no events mark it.
  channels:
    default: null
    description: The channels to choose from; by default, all.

nodes:
  eeg:
    type: source
    settings: {channels: $channels}
  laplacian:
    type: laplacian
    settings: {centres: [$centre], subtract: $laplacian}
    inputs: {signal: eeg}
  filter:
    type: bandpass
    settings: {band: $band}
    inputs: {signal: laplacian}
  windows:
    type: windows
    settings: {length: 1, step: 0.1}
    inputs: {signal: filter}
  power:
    type: band-power
    inputs: {windows: windows}
  smooth:
    type: moving-average
    settings: {count: 4}
    inputs: {controls: power}
  # The second code of each list is that of OpenViBE's spaceship demo.
  threshold:
    type: rest-threshold
    settings: {deviations: $deviations, rest: $rest, starts: [BaselineStart, 1041], stops: [BaselineStop, Label_0C]}
    inputs: {controls: smooth, events: eeg}
  movements:
    type: movements
    settings: {window: $window, starts: [Foot, Label_02], stops: [EndOfTrial, Label_03]}
    inputs: {controls: threshold, events: eeg}
  output:
    type: output
    inputs: {scores: movements, controls: threshold}
