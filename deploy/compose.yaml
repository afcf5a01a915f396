# kaserisk on PostgreSQL and Redis, for an HTTPS proxy on the same host to forward to 127.0.0.1:8000.
# This file has not been run. docs/operations.md gives the same set-up as plain commands, which have.
#
# Put KASERISK_URL, KASERISK_SECRET_KEY, POSTGRES_PASSWORD (letters and digits) and any other settings
# into .env beside this file. kaserisk connects as an ordinary role with that password. The superuser's
# password is a file that only the database's container sees: postgres_password, also beside this file.
name: kaserisk

x-kaserisk: &kaserisk
  build: {context: .., dockerfile: deploy/Dockerfile}
  env_file: .env
  environment:
    KASERISK_URL: ${KASERISK_URL:?the site's https address}
    KASERISK_SECRET_KEY: ${KASERISK_SECRET_KEY:?at least 50 random characters}
    DATABASE_URL: postgresql://kaserisk:${POSTGRES_PASSWORD:?}@postgres/kaserisk
    REDIS_URL: redis://redis:6379/0
  depends_on:
    init: {condition: service_completed_successfully}
    redis: {condition: service_started}
  restart: unless-stopped
  init: true

services:
  postgres:
    image: postgres:15
    environment:
      POSTGRES_PASSWORD_FILE: /run/secrets/postgres_password
      KASERISK_DATABASE_PASSWORD: ${POSTGRES_PASSWORD:?}
    secrets: [postgres_password]
    volumes:
      - database:/var/lib/postgresql/data
      - ./database.sql:/docker-entrypoint-initdb.d/database.sql:ro
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=kaserisk]
      interval: 2s
      retries: 30
    restart: unless-stopped

  redis:
    image: redis:7
    command: [redis-server, --save, ""]  # it carries only job numbers; the jobs are in the database
    restart: unless-stopped

  init:
    <<: *kaserisk
    command: [init]
    depends_on:
      postgres: {condition: service_healthy}
    restart: "no"

  web:
    <<: *kaserisk
    command: [serve, --host, 0.0.0.0, --port, "8000"]
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/health/')"]
      start_period: 1m

  worker:
    <<: *kaserisk
    command: [worker]
    deploy: {replicas: 2}
    stop_grace_period: 2m

  beat:
    <<: *kaserisk
    command: [beat]

secrets:
  postgres_password: {file: postgres_password}

volumes:
  database:
