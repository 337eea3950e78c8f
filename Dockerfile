# One image for the coordinator, the medium and the cells. Any base with Python 3.11+ will do.
ARG SMILENET_BASE=python:3.11-slim
FROM ${SMILENET_BASE}

ENV PATH=/opt/smilenet/bin:$PATH PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1

# Dependencies come first, so that a change to the code does not fetch them again.
# Their own tests are left out, but for numpy's, which some of its releases import.
# The base's own packages stay visible, for policies that need them.
COPY pyproject.toml constraints.txt /src/
RUN python3 -m venv --system-site-packages /opt/smilenet \
 && python -c "import tomllib; print(*tomllib.load(open('/src/pyproject.toml', 'rb'))['project']['dependencies'], sep='\n')" >/src/needs.txt \
 && pip install --quiet --no-compile -c /src/constraints.txt -r /src/needs.txt \
 && find /opt/smilenet -name numpy -prune -o -type d -name tests -prune -exec rm -rf {} +

COPY . /src/
# The coordinator compares this fingerprint with what is on disk, so that no stale image runs.
RUN python /src/smilenet/compose/fingerprint.py /src >/opt/smilenet/built-from \
 && pip install --quiet --no-deps /src && rm -rf /src \
 && python -m smilenet.warm_up kernels

USER 10001:10001
WORKDIR /work
ENTRYPOINT ["smilenet"]
