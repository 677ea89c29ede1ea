# Build from the repository's root: docker build -f deploy/Dockerfile -t speedread .
ARG BASE_IMAGE=debian:bookworm-slim

# Debian removes a package's old versions, so pinning them would break the build at each update.
# hadolint global ignore=DL3008
FROM ${BASE_IMAGE} AS python
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates python3 tini \
    && rm -rf /var/lib/apt/lists/* /var/cache/apt/*

FROM python AS build
RUN apt-get update \
    && apt-get install --yes --no-install-recommends gcc libc6-dev python3-dev python3-venv \
    && rm -rf /var/lib/apt/lists/* \
    && python3 -m venv /opt/speedread
ENV PATH=/opt/speedread/bin:$PATH
WORKDIR /src
# The secret is optional: the authorities to trust behind a proxy that inspects TLS.
COPY deploy/requirements.lock deploy/
RUN --mount=type=secret,id=pip-cert \
    if [ -s /run/secrets/pip-cert ]; then export PIP_CERT=/run/secrets/pip-cert; fi \
    && pip install --no-cache-dir --require-hashes --requirement deploy/requirements.lock
COPY . .
# Compile with the versions of Cython and setuptools that the tests ran on.
RUN --mount=type=secret,id=pip-cert \
    if [ -s /run/secrets/pip-cert ]; then export PIP_CERT=/run/secrets/pip-cert; fi \
    && grep -oE '^(cython|setuptools)==[^ ]+' requirements.lock >build-tools.txt \
    && PIP_CONSTRAINT=/src/build-tools.txt pip install --no-cache-dir --no-deps . \
    && pip check \
    && pip uninstall --yes pip setuptools
# The bundled models to keep, comma-separated. Empty means all.
ARG MODELS=
RUN python deploy/keep-models /opt/speedread/lib/python3.*/site-packages/speedread "$MODELS"
# `true` puts those models' encoders in the image, so that the second reading needs no network.
ARG CAREFUL=
RUN --mount=type=secret,id=pip-cert \
    if [ -s /run/secrets/pip-cert ]; then export SSL_CERT_FILE=/run/secrets/pip-cert; fi \
    && case "$CAREFUL" in \
        "") ;; \
        true) speedread prepare --folder /opt/speedread/careful \
            && chmod -R a+rX /opt/speedread/careful && rm -rf /root/.cache ;; \
        *) echo "CAREFUL must be true, or left out" >&2 && false ;; \
    esac

FROM python
LABEL org.opencontainers.image.title="SpeedRead" \
      org.opencontainers.image.description="Tags the articles of a Kafka topic with their named entities"
RUN groupadd --gid 10001 speedread \
    && useradd --uid 10001 --gid 10001 --no-log-init --no-create-home --shell /usr/sbin/nologin speedread
COPY --from=build /opt/speedread /opt/speedread
ARG CAREFUL=
ENV PATH=/opt/speedread/bin:$PATH \
    PYTHONDONTWRITEBYTECODE=1 \
    XDG_CACHE_HOME=/tmp/cache \
    SPEEDREAD_CAREFUL_FOLDER=${CAREFUL:+/opt/speedread/careful} \
    SPEEDREAD_HTTP_HOST=0.0.0.0
USER 10001:10001
EXPOSE 9464
# As process 1, Python would ignore a SIGTERM that came before its handler was in place.
ENTRYPOINT ["tini", "--"]
CMD ["speedread-worker"]
