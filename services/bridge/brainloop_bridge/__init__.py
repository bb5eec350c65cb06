"""The bridge service: decisions and controls for VRPN, LSL and OSC programs."""
