FROM python:3.11.13-slim-bookworm

WORKDIR /src
COPY pyproject.toml requirements.lock README.md ./
COPY rawaves rawaves
COPY rawaves_core rawaves_core
COPY ingest ingest
COPY pipelines pipelines
COPY sql sql
RUN pip install --no-cache-dir --constraint requirements.lock ".[dask,zarr]" \
    && useradd --create-home --uid 1000 rawaves \
    && rm -r /src/*

# Whatever user the container runs as must be able to write these.
ENV HOME=/tmp \
    NUMBA_CACHE_DIR=/tmp/numba \
    PREFECT_UI_STATIC_DIRECTORY=/tmp/prefect-ui \
    PYTHONUNBUFFERED=1
USER rawaves
WORKDIR /fleet
CMD ["rawaves", "run", "/fleet"]
