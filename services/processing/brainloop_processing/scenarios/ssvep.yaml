format: 1
name: ssvep
description: Tells which flicker the player looks at, or that they look at none.

parameters:
  decoder:
    default: cca-riemann
    description: cca-riemann, riemann, csp-lda (the paper's chain) or fbcca (needs no calibration).
  frequencies:
    default: null
    description: In Hz, for Label_01 onward; Label_00 is rest. By default, those in the game's tags.
    after_training: true
  window:
    default: [2, 4]
    description: The EEG that a trial is scored on, in seconds from VisualStimulationStart.
  live_window:
    default: 1.5
    description: Seconds of EEG behind each continuous command.
  channels:
    default: null
    description: The channels to use; by default, all. Of more than 16, only the posterior ones are kept.

nodes:
  eeg:
    type: source
    settings: {channels: $channels}
  visual:
    type: visual-channels
    inputs: {signal: eeg}
  decimate:
    type: decimate
    settings: {sfreq: 256}
    inputs: {signal: visual}
  epochs:
    type: ssvep-epochs
    settings: {frequencies: $frequencies, window: $window}
    inputs: {signal: decimate, events: eeg}
  classifier:
    type: ssvep-classifier
    settings: {decoder: $decoder, frequencies: $frequencies, window: $window, live_window: $live_window}
    inputs: {signal: decimate, epochs: epochs, events: eeg}
  output:
    type: output
    inputs: {scores: classifier, controls: classifier}
