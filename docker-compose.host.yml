# Puts the services that speak LSL, TCP Tagging, VRPN and OSC on the host's network (Linux):
#   docker compose -f docker-compose.yml -f docker-compose.host.yml up

x-on-host: &on-host
  network_mode: host
  environment:
    BRAINLOOP_BUS: ${BRAINLOOP_BUS:-127.0.0.1:7300}

services:
  acquisition: *on-host
  tagging: *on-host
  bridge: *on-host
