# VENCODER_TOKEN=secret docker compose -f docker/compose.yaml up embedded
# docker compose -f docker/compose.yaml up vcan

x-encoder: &encoder
  build:
    context: ..
    dockerfile: docker/Dockerfile
    args:
      BASE: ${BASE:-node:22-bookworm-slim}
  environment:
    VENCODER_TOKEN: ${VENCODER_TOKEN:-}
  read_only: true
  cap_drop: [ALL]

services:
  # A published port reaches the container from outside its loopback, so HTTP needs the token.
  embedded:
    <<: *encoder
    command: run --bus embedded --bus-host 0.0.0.0 --http-host 0.0.0.0 --state /state
    ports:
      - 127.0.0.1:8406:8406
      - 127.0.0.1:29536:29536
      - 127.0.0.1:29537:29537
    volumes:
      - embedded-state:/state

  # CAN interfaces belong to a network namespace, so this one shares the host's. Linux only.
  vcan:
    <<: *encoder
    profiles: [vcan]
    command: run --bus vcan0 --http-port 8406 --state /state
    network_mode: host
    volumes:
      - vcan-state:/state

volumes:
  embedded-state:
  vcan-state:
