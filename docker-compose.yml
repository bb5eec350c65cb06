# One container a service. docs/deployment.md explains the variables, the profiles and the overlays.

x-environment: &environment
  BRAINLOOP_BUS: ${BRAINLOOP_BUS:-bus:7300}
  BRAINLOOP_KEYS: /keys
  BRAINLOOP_BRIDGE: ${BRAINLOOP_BRIDGE:-}
  BRAINLOOP_LSL_PEERS: ${BRAINLOOP_LSL_PEERS:-}

x-health: &health
  interval: 15s
  timeout: 20s
  retries: 3
  start_period: 60s

x-service: &service
  image: localhost/brainloop
  # A local image: never look for it in a registry.
  pull_policy: never
  environment: *environment
  volumes:
    - data:/data
    - ${BRAINLOOP_KEYS:-keys}:/keys:ro
  depends_on:
    bus: {condition: service_healthy, required: false}
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: [no-new-privileges]
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "3"}

services:
  bus:
    <<: *service
    profiles: [all, bus]
    # Only here: services that build one image side by side can collide.
    build:
      context: .
      args:
        BASE_IMAGE: ${BASE_IMAGE:-python:3.11-slim}
    command: [serve, bus, --listen, 0.0.0.0, --make-keys]
    environment: {<<: *environment, BRAINLOOP_BUS: "127.0.0.1:7300"}
    volumes: ["${BRAINLOOP_KEYS:-keys}:/keys"]
    depends_on: {}
    ports: ["${BRAINLOOP_PUBLISH:-127.0.0.1}:${BRAINLOOP_BUS_PORTS:-7300-7303}:7300-7303"]
    healthcheck: {<<: *health, test: [CMD, brainloop, doctor, --service, bus], interval: 5s}

  gateway:
    <<: *service
    profiles: [all, gateway]
    command: [serve, gateway, --listen, 0.0.0.0]
    environment:
      <<: *environment
      BRAINLOOP_PORT: ${BRAINLOOP_PORT:-8300}
      BRAINLOOP_ALLOWED_HOSTS: ${BRAINLOOP_ALLOWED_HOSTS:-}
      BRAINLOOP_ALLOWED_ORIGINS: ${BRAINLOOP_ALLOWED_ORIGINS:-}
      BRAINLOOP_TLS_CERTIFICATE: ${BRAINLOOP_TLS_CERTIFICATE:-}
      BRAINLOOP_TLS_KEY: ${BRAINLOOP_TLS_KEY:-}
    ports: ["${BRAINLOOP_PUBLISH:-127.0.0.1}:${BRAINLOOP_PORT:-8300}:${BRAINLOOP_PORT:-8300}"]
    healthcheck: {<<: *health, test: [CMD, brainloop, doctor, --service, gateway]}

  acquisition:
    <<: *service
    profiles: [all, acquisition]
    command: [serve, acquisition]
    environment: {<<: *environment, BRAINLOOP_INSTANCE: "${BRAINLOOP_INSTANCE:-}"}
    healthcheck: {<<: *health, test: [CMD, brainloop, doctor, --service, acquisition]}

  tagging:
    <<: *service
    profiles: [all, tagging]
    command: [serve, tagging]
    healthcheck: {<<: *health, test: [CMD, brainloop, doctor, --service, tagging]}

  processing:
    <<: *service
    profiles: [all, processing]
    command: [serve, processing]
    environment: {<<: *environment, BRAINLOOP_INSTANCE: "${BRAINLOOP_INSTANCE:-}"}
    healthcheck: {<<: *health, test: [CMD, brainloop, doctor, --service, processing]}

  games:
    <<: *service
    profiles: [all, games]
    command: [serve, games]
    healthcheck: {<<: *health, test: [CMD, brainloop, doctor, --service, games]}

  recorder:
    <<: *service
    profiles: [all, recorder]
    command: [serve, recorder]
    healthcheck: {<<: *health, test: [CMD, brainloop, doctor, --service, recorder]}

  bridge:
    <<: *service
    profiles: [all, bridge]
    command: [serve, bridge]
    healthcheck: {<<: *health, test: [CMD, brainloop, doctor, --service, bridge]}

volumes:
  data:
  keys:
