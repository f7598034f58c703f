# The dashboard alone:          docker compose up -d --build
# With Redis and two workers:   SLITPORE_REDIS_URL=redis://redis:6379/0 docker compose --profile workers up -d --build
# Settings come from your shell, or from a file named .env beside this one. See docs/server.md.

x-slitpore: &slitpore
  build: .
  init: true
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  dashboard:
    <<: *slitpore
    ports: ["${SLITPORE_PUBLISH:-127.0.0.1:8050}:8050"]
    volumes: ["cache:/var/cache/slitpore"]
    secrets: [password]
    environment:  # a name without a value is passed on only if you set it
      DASH_SECRET_KEY:
      SLITPORE_WORKERS: ${SLITPORE_WORKERS:-2}
      SLITPORE_PASSWORD_FILE: ${SLITPORE_PASSWORD_FILE:+/run/secrets/password}
      SLITPORE_PASSWORD:
      SLITPORE_URL_PREFIX:
      SLITPORE_REDIS_URL:
      SLITPORE_REDIS_CA_FILE:
      SLITPORE_CACHE_SIZE_MB:
      SLITPORE_CORES:
      SLITPORE_MAX_JOBS:
      SLITPORE_QUEUE_LENGTH:
      SLITPORE_JOB_TIME_LIMIT_S:
      SLITPORE_PAGE_TIMEOUT_S:
      SLITPORE_IDLE_WORK:

  worker:
    <<: *slitpore
    profiles: [workers]
    command: [slitpore, worker]
    depends_on: [redis]
    deploy: {replicas: 2}
    healthcheck: {disable: true}  # the image's check asks the web server
    environment:
      SLITPORE_REDIS_URL: ${SLITPORE_REDIS_URL:-redis://redis:6379/0}
      SLITPORE_REDIS_CA_FILE:
      SLITPORE_CORES:

  redis:
    image: redis:8-alpine
    profiles: [workers]
    restart: unless-stopped
    command: [redis-server, --maxmemory, "${SLITPORE_CACHE_SIZE_MB:-1000}mb", --maxmemory-policy, volatile-lru]
    volumes: ["redis:/data"]

secrets:
  password:
    # Compose mounts the file with its own permissions, and the image's user must be able to read it.
    # A secret cannot be optional, so without a password file this file is mounted, and never read.
    file: ${SLITPORE_PASSWORD_FILE:-./compose.yaml}

volumes:
  cache:
  redis:
