ARG BASE_IMAGE=python:3.11-slim

FROM ${BASE_IMAGE} AS build
ARG EXTRAS=[brainflow]
RUN python -m venv /opt/brainloop
WORKDIR /source
COPY . .
RUN /opt/brainloop/bin/pip install --no-cache-dir --quiet --constraint requirements.lock ".${EXTRAS}"

FROM ${BASE_IMAGE}
COPY --from=build /opt/brainloop /opt/brainloop
RUN useradd --uid 1000 --create-home brainloop && install -d -o brainloop -g brainloop /data /keys
USER 1000
ENV PATH=/opt/brainloop/bin:$PATH BRAINLOOP_DATA=/data BRAINLOOP_LOG=json
WORKDIR /data
ENTRYPOINT ["brainloop"]
CMD ["--help"]
