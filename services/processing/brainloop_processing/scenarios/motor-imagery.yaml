format: 1
name: motor-imagery
description: Tells imagined movements apart, for each trial and sixteen times a second.

parameters:
  decoder:
    default: ensemble
    description: >-
      ensemble, tangent-space, csp-lda, laplacian-lda, laplacian-fuzzy, periodogram, butterworth, yule-walker,
      spectrogram, wigner-ville or morlet.
  window:
    default: [0.5, 2.5]
    description: The trial, in seconds from the cue.
  labels:
    default: [Left, Right, Foot, Tongue, Up, Down, CueUnknown]
    description: The cues. Those in the training EEG become the classes; CueUnknown is scored but never learnt.
  prefilter:
    default: butterworth
    description: butterworth (3-45 Hz), high-pass, band-pass or raw.
  shrinkage:
    default: true
    description: Shrink LDA's covariance; false gives the plain LDA of the papers.
  channels:
    default: null
    description: The channels to choose from; by default, all.

nodes:
  eeg:
    type: source
    settings: {channels: $channels}
  filter:
    type: prefilter
    settings: {kind: $prefilter}
    inputs: {signal: eeg}
  decimate:
    type: decimate
    settings: {sfreq: 128}
    inputs: {signal: filter}
  epochs:
    type: epochs
    settings: {labels: $labels, window: $window, sfreq: 128, stimulus: null}
    inputs: {signal: decimate, events: eeg}
  classifier:
    type: imagery-classifier
    settings: {decoder: $decoder, shrinkage: $shrinkage, length: 1}
    inputs: {epochs: epochs, events: epochs, signal: decimate}
  output:
    type: output
    inputs: {scores: classifier, controls: classifier}
