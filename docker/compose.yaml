# VENCODER_TOKEN=secret docker compose -f docker/compose.yaml up embedded
# docker compose -f docker/compose.yaml up vcan
# INTERFACE=eth1 docker compose -f docker/compose.yaml up profinet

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
    command: run --model ${MODEL:-tr-c582} --bus embedded --bus-host 0.0.0.0 --http-host 0.0.0.0 --state /state
    ports:
      - 127.0.0.1:8406:8406
      - 127.0.0.1:29536-29540:29536-29540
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

  # On a wired interface of a Linux host. Docker gives an added capability to root only, so this is a root
  # with that one right, which writes /state through its group. Without INTERFACE the start is refused.
  profinet:
    <<: *encoder
    profiles: [profinet]
    command: run --model ${MODEL:-tr-c582-profinet} --bus ${INTERFACE:-no-interface} --http-port 8406 --state /state
    network_mode: host
    user: "0:10001"
    cap_add: [NET_RAW]
    volumes:
      - profinet-state:/state

volumes:
  embedded-state:
  vcan-state:
  profinet-state:
