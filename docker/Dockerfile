# Build from the project's root:  docker build -f docker/Dockerfile -t vencoder .
# BASE can be any Debian-like image with Node.js 20 or later, its headers, and npm.
ARG BASE=node:22-bookworm-slim

FROM ${BASE} AS build
RUN apt-get update && apt-get install -y --no-install-recommends g++ make python3
WORKDIR /app
COPY package.json package-lock.json tsconfig.json LICENSE ./
COPY tools tools
COPY src src
COPY eds eds
COPY test/scripts test/scripts
# The addon is optional, so npm would pass over a failed build in silence. The last command does not.
RUN export npm_config_nodedir="$(node -p 'path.resolve(process.execPath, "../..")')" \
    && npm ci --include=dev --no-audit --no-fund \
    && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
    && rm -r src tools tsconfig.json \
    && node -e 'require("socketcan")'

FROM ${BASE}
COPY --from=build /app /app
RUN ln -s /app/dist/cli/main.js /usr/local/bin/vencoder && install -d -m 775 -o 10001 -g 10001 /state
USER 10001:10001
VOLUME /state
EXPOSE 8406 29536 29537 29538 29539 29540
# Docker reserves the exit code 2, which is ours for a simulator that does not answer.
HEALTHCHECK --interval=30s --timeout=10s --start-period=10s CMD vencoder ctl status || exit 1
ENTRYPOINT ["vencoder"]
CMD ["run", "--bus", "embedded", "--bus-host", "0.0.0.0", "--state", "/state"]
