FROM python:3.13-slim

RUN useradd --create-home --uid 1000 trendtube && install -d -o trendtube /uploads /app
USER trendtube
WORKDIR /app
ENV PATH=/app/venv/bin:$PATH PIP_NO_CACHE_DIR=1 NUMBA_CACHE_DIR=/app/kernels
ENV TRENDTUBE_UPLOADS=/uploads WEB_CONCURRENCY=2

COPY --chown=trendtube requirements.txt ./
RUN python -m venv venv && venv/bin/pip install -r requirements.txt
COPY --chown=trendtube . source/
RUN pip install --no-deps ./source && rm -r source
RUN python -c "from trendtube.warm_up import warm_up; warm_up()"

VOLUME /uploads
EXPOSE 8050
HEALTHCHECK --start-period=1m CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8050, timeout=10); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]
CMD ["python", "-m", "components.hosting", "--bind", "0.0.0.0:8050"]
