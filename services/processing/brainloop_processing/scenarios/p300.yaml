format: 1
name: p300
description: Scores flashes and picks the item that the player attends to.

parameters:
  decoder:
    default: ensemble
    description: The classifier.
  mode:
    default: calibrated
    description: calibrated, or adaptive to start from a generic model and learn during play.
    after_training: true
  confidence:
    default: 0
    description: The probability that an item must pass for a confident decision; 0 is always confident.
    after_training: true
  artefacts:
    default: ignore
    description: ignore, report them on the topic artefact, or also pause the game while one lasts.
    after_training: true
  window:
    default: [0, 0.8]
    description: The epoch, in seconds from the flash.
  band:
    default: [1, 20]
    description: The band-pass, in Hz.
  channels:
    default: null
    description: The channels to use; by default, all.

nodes:
  eeg:
    type: source
    settings: {channels: $channels}
  filter:
    type: erp-bandpass
    settings: {band: $band}
    inputs: {signal: eeg}
  decimate:
    type: decimate
    settings: {sfreq: 128, antialias: false}
    inputs: {signal: filter}
  epochs:
    type: epochs
    settings: {labels: [Target, NonTarget], window: $window, sfreq: 128}
    inputs: {signal: decimate, events: eeg}
  classifier:
    type: p300-classifier
    settings: {decoder: $decoder, mode: $mode}
    inputs: {epochs: epochs, events: epochs}
  select:
    type: select
    settings: {confidence: $confidence}
    inputs: {scores: classifier, events: classifier}
  potato:
    type: potato
    settings: {action: $artefacts}
    inputs: {signal: decimate}
  output:
    type: output
    inputs: {scores: classifier, decisions: select, notices: potato}
