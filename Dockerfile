# The full image has the compiler that the SQLite driver needs when no prebuilt binary can be had.
FROM node:20-bookworm AS build
WORKDIR /app
COPY . .
RUN node scripts/prepare.js \
  && npm pack --ignore-scripts \
  && npm prune --omit=dev --ignore-scripts \
  && tar -xzf agent-ratchet-*.tgz \
  && mv node_modules package/

FROM node:20-bookworm-slim
COPY --from=build /app/package /opt/ratchet
RUN chmod +x /opt/ratchet/dist/ratchet.js \
  && ln -s /opt/ratchet/dist/ratchet.js /usr/local/bin/ratchet \
  && install -d -o node -g node /data
ENV RATCHET_HOST=0.0.0.0 PORT=4400 RATCHET_DATA_DIR=/data
USER node
WORKDIR /data
VOLUME /data
EXPOSE 4400
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT}/api/v1/health`).then((answer) => process.exit(answer.ok ? 0 : 1))"]
ENTRYPOINT ["ratchet"]
CMD ["serve"]
