# There is no default password: set CAPLEDGER_DB_PASSWORD, in the environment or in .env.
#
#   docker compose up --detach --wait postgres                             PostgreSQL alone
#   docker compose run --build --rm migrate token create NAME --role admin  the first token
#   docker compose up --detach                                             everything, on port 8000
name: capledger

x-capledger: &capledger
  build: .
  environment:
    CAPLEDGER_URL: postgresql://capledger@postgres/capledger
    # Apart from the URL, so that it needs no escaping.
    PGPASSWORD: ${CAPLEDGER_DB_PASSWORD:?set it in the environment or in .env}
    CAPLEDGER_ALLOW_HOST: ${CAPLEDGER_ALLOW_HOST:-}
    CAPLEDGER_TRUST_PROXY: ${CAPLEDGER_TRUST_PROXY:-}
  volumes:
    - signing-key:/var/lib/capledger
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  postgres:
    image: postgres:15-bookworm
    environment:
      POSTGRES_USER: capledger
      POSTGRES_DB: capledger
      POSTGRES_PASSWORD: ${CAPLEDGER_DB_PASSWORD:?set it in the environment or in .env}
    ports:
      - 127.0.0.1:${CAPLEDGER_DB_PORT:-5432}:5432
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the image's first start runs a temporary server on the socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=capledger, --dbname=capledger]
      interval: 2s
      timeout: 3s
      retries: 30
    restart: unless-stopped

  migrate:
    <<: *capledger
    command: [migrate]
    depends_on:
      postgres:
        condition: service_healthy

  server:
    <<: *capledger
    command: [serve, --host, 0.0.0.0]
    depends_on:
      migrate:
        condition: service_completed_successfully
    ports:
      - 127.0.0.1:${CAPLEDGER_PORT:-8000}:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/readyz', timeout=4)"]
      interval: 10s
      timeout: 5s
      start_period: 20s
    stop_grace_period: 35s
    restart: unless-stopped

volumes:
  database:
  signing-key:
