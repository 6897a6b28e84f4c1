# Beside compose.yaml, this also serves other hosts, on port 7800. The server must be able to read the tokens:
#
#   sudo install -o 7800 -m 400 gpu1.token deploy/containers/tokens
#   docker compose -f deploy/containers/compose.yaml -f deploy/containers/compose.tls.yaml up -d server
services:
  server:
    command:
      - --listen=unix:/run/vkferry/vkferry.sock
      - --listen=tls://0.0.0.0:7800
      - --token-file=/run/secrets/tokens
      - --metrics=127.0.0.1:9780
    network_mode: bridge
    ports:
      - "7800:7800"
    secrets:
      - tokens

secrets:
  tokens:
    file: ${TOKENS:-./tokens}
