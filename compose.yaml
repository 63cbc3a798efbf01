services:
  ratchet:
    build: .
    init: true
    restart: unless-stopped
    # Requests under way get 10 seconds to finish.
    stop_grace_period: 15s
    ports:
      - 127.0.0.1:4400:4400
    environment:
      RATCHET_ADMIN_KEY: ${RATCHET_ADMIN_KEY:-}
      RATCHET_SECRET_KEY: ${RATCHET_SECRET_KEY:-}
      RATCHET_PREVIOUS_SECRET_KEY: ${RATCHET_PREVIOUS_SECRET_KEY:-}
      RATCHET_PUBLIC_URL: ${RATCHET_PUBLIC_URL:-}
      RATCHET_OIDC_ISSUER: ${RATCHET_OIDC_ISSUER:-}
      RATCHET_OIDC_CLIENT_ID: ${RATCHET_OIDC_CLIENT_ID:-}
      RATCHET_OIDC_CLIENT_SECRET: ${RATCHET_OIDC_CLIENT_SECRET:-}
      RATCHET_OIDC_ACCESS: ${RATCHET_OIDC_ACCESS:-}
      RATCHET_OIDC_GROUPS_CLAIM: ${RATCHET_OIDC_GROUPS_CLAIM:-}
      RATCHET_OIDC_SCOPES: ${RATCHET_OIDC_SCOPES:-}
      RATCHET_DATABASE_URL: ${POSTGRES_PASSWORD:+postgres://ratchet:${POSTGRES_PASSWORD}@postgres/ratchet}
    volumes:
      - data:/data
    depends_on:
      postgres:
        condition: service_healthy
        required: false

  postgres:
    profiles: [postgres]
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: ratchet
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that sets up a new database listens only on a socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=ratchet]
      interval: 5s
      retries: 12

volumes:
  data:
  postgres:
