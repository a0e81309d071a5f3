FROM node:22-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json rollup.config.mjs ./
COPY .ci/ensure.js .ci/rollup-plugins.mjs .ci/rollup-lazy-files.mjs .ci/
COPY src src
COPY inspector inspector
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:22-slim
COPY package.json LICENSE NOTICE /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
COPY docker /app/docker
RUN sh /app/docker/link-commands.sh /app/dist/cli.js /usr/local/bin && install -d -o node -g node /data
USER node
VOLUME /data
WORKDIR /data
EXPOSE 6379

# A server with a password answers NOAUTH, which shows as well as PONG does that it is serving.
HEALTHCHECK --interval=10s --timeout=3s --start-period=30s CMD ["node", "-e", "process.exitCode = 1; net.connect(6379, '127.0.0.1').on('data', (reply) => process.exit(/^(.PONG|-NOAUTH)/.test(reply) ? 0 : 1)).write('PING\\r\\n')"]

# Nothing reaches a container over loopback, so publishing the port is what decides who may connect.
ENV RESPITE_PROTECTED_MODE=no
ENTRYPOINT ["sh", "/app/docker/entrypoint.sh"]
CMD ["redis-server"]
