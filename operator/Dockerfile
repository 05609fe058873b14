# The controllers and the gateway. `npm run images` builds this, with dist/images/operator as the context.
ARG BASE=docker.io/library/node:24-slim
FROM ${BASE}
LABEL org.opencontainers.image.title="ringvault-operator" org.opencontainers.image.licenses="Apache-2.0"
COPY . /app/
ENV NODE_ENV=production
# Keeps memcpy from `rep movsb`, which slows reads on AMD's Zen 3: see docs/performance.md.
ENV GLIBC_TUNABLES=glibc.cpu.x86_rep_movsb_threshold=1073741824
USER 1000:1000
ENTRYPOINT ["node", "/app/main.js"]
