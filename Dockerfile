FROM python:3.15-slim AS build
WORKDIR /build
RUN python -m venv /opt/slitpore
COPY requirements/run.txt requirements/run.txt
RUN /opt/slitpore/bin/pip install --no-cache-dir --no-deps -r requirements/run.txt
COPY pyproject.toml README.md LICENSE ./
COPY solver solver
COPY app app
COPY assets assets
RUN /opt/slitpore/bin/pip install --no-cache-dir --no-deps --no-build-isolation . \
    && /opt/slitpore/bin/pip check

FROM python:3.15-slim
RUN install -d -o 10001 -g 10001 /var/cache/slitpore
COPY --from=build /opt/slitpore /opt/slitpore
# With more than one web worker, `slitpore serve` runs gunicorn.
ENV PATH=/opt/slitpore/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    SLITPORE_CACHE_DIR=/var/cache/slitpore \
    SLITPORE_HOST=0.0.0.0 \
    SLITPORE_PORT=8050 \
    SLITPORE_WORKERS=2
USER 10001:10001
VOLUME /var/cache/slitpore
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(os.environ['SLITPORE_PORT']), timeout=8); c.request('GET', '/healthz'); assert c.getresponse().status == 200"]
STOPSIGNAL SIGTERM
CMD ["slitpore", "serve", "--no-browser"]
