# Kedge and PostgreSQL. Put the three secrets in .env first: docs/operations.md shows how.
services:
  kedge:
    build: .
    init: true
    restart: unless-stopped
    stop_grace_period: 30s
    ports:
      - '127.0.0.1:3000:3000'
    environment:
      DATABASE_URL: postgres://kedge:${POSTGRES_PASSWORD:?Set it in .env}@postgres/kedge
      KEDGE_PUBLIC_URL: ${KEDGE_PUBLIC_URL:-http://localhost:3000}
      KEDGE_ADMIN_TOKEN: ${KEDGE_ADMIN_TOKEN:?Set it in .env}
      KEDGE_SECRET_KEY: ${KEDGE_SECRET_KEY:?Set it in .env}
      KEDGE_TRUSTED_PROXIES: ${KEDGE_TRUSTED_PROXIES:-}
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:18
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: kedge
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    healthcheck:
      test: ['CMD', 'pg_isready', '--host=127.0.0.1', '--username=kedge']
      interval: 2s
      retries: 30
    volumes:
      - database:/var/lib/postgresql

volumes:
  database:
