FROM python:3.11-slim
COPY requirements.txt /source/
RUN pip install --no-cache-dir -r /source/requirements.txt
COPY . /source
RUN pip install --no-cache-dir --no-deps /source && useradd --create-home kaserisk
USER kaserisk
ENTRYPOINT ["kaserisk"]
