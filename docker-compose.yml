# The scheduled run, with Prefect's server and the reports. See docs/guides/nightly.md.
name: rawaves

x-environment: &environment
  DO_NOT_TRACK: "1"
  PREFECT_SERVER_ANALYTICS_ENABLED: "false"
  PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
  PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS: "false"
  PREFECT_API_URL: http://server:4200/api
  PREFECT_API_AUTH_STRING: &login admin:${SERVER_PASSWORD:?set SERVER_PASSWORD, the password of the Prefect server}

x-health: &health
  interval: 15s
  timeout: 10s
  retries: 4
  start_period: 120s

x-fleet: &fleet
  type: bind
  source: ${FLEET_DIR:?set FLEET_DIR to the fleet folder}
  target: /fleet

x-rawaves: &rawaves
  build: .
  user: ${FLEET_USER:-1000:1000}
  init: true
  restart: unless-stopped

services:
  postgres:
    image: postgres:17.6-alpine
    user: postgres
    restart: unless-stopped
    environment:
      POSTGRES_USER: prefect
      POSTGRES_DB: prefect
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      <<: *health
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, prefect]

  server:
    <<: *rawaves
    command: [prefect, server, start, --host, 0.0.0.0, --port, "4200"]
    environment:
      <<: *environment
      PREFECT_API_DATABASE_CONNECTION_URL: postgresql+asyncpg://prefect@postgres:5432/prefect
      PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
      PREFECT_SERVER_UI_API_URL: /api
      # Whoever can change a deployment can run code in the runner, which has the CDS key.
      PREFECT_SERVER_API_AUTH_STRING: *login
      PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS: ${SERVER_ORIGINS:-http://127.0.0.1:4200,http://localhost:4200}
      PREFECT_SERVER_API_CSRF_PROTECTION_ENABLED: "true"
    ports:
      - 127.0.0.1:4200:4200
    depends_on:
      postgres: { condition: service_healthy }
    healthcheck:
      <<: *health
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:4200/api/health')"]

  runner:
    <<: *rawaves
    command: [rawaves, serve, /fleet, --cron, "${RAWAVES_CRON:-0 3 * * *}", --dask, "${RAWAVES_DASK:-}"]
    environment:
      <<: *environment
      PREFECT_RUNNER_SERVER_ENABLE: "true"
      PREFECT_RUNNER_SERVER_HOST: 127.0.0.1
      PREFECT_RUNNER_SERVER_PORT: "8081"
      CDSAPI_URL: ${CDSAPI_URL:-https://cds.climate.copernicus.eu/api}
      CDSAPI_KEY: ${CDSAPI_KEY:-}
      RAWAVES_ZARR_USER: ${RAWAVES_ZARR_USER:-}
      RAWAVES_ZARR_KEY: ${RAWAVES_ZARR_KEY:-}
      RAWAVES_ZARR_TOKEN: ${RAWAVES_ZARR_TOKEN:-}
      RAWAVES_WAIT_S: ${RAWAVES_WAIT_S:-}
    volumes: [*fleet]
    depends_on:
      server: { condition: service_healthy }
    healthcheck:
      <<: *health
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:8081/health')"]

  reports:
    <<: *rawaves
    command: [python, -m, http.server, "8080", --bind, 0.0.0.0, --directory, /fleet/reports]
    volumes:
      - <<: *fleet
        read_only: true
    ports:
      - 127.0.0.1:8080:8080
    healthcheck:
      <<: *health
      test: [CMD, python, -c, "import socket; socket.create_connection(('127.0.0.1', 8080))"]

  # RAWAVES_DASK=tcp://dask-scheduler:8786 docker compose --profile dask up -d
  dask-scheduler:
    <<: *rawaves
    profiles: [dask]
    command: [dask, scheduler, --host, 0.0.0.0, --port, "8786", --no-dashboard, --dashboard-address, "127.0.0.1:8787"]
    environment: *environment
    healthcheck:
      <<: *health
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:8787/health')"]

  dask-worker:
    <<: *rawaves
    profiles: [dask]
    command: [dask, worker, "tcp://dask-scheduler:8786", --nthreads, "1", --no-dashboard, --dashboard-address, "127.0.0.1:8788"]
    environment: *environment
    volumes: [*fleet]
    deploy:
      replicas: ${DASK_WORKERS:-2}
    depends_on:
      dask-scheduler: { condition: service_healthy }
    healthcheck:
      <<: *health
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:8788/health')"]

volumes:
  postgres:
