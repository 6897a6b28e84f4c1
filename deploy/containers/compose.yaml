# A server with the GPU, and a client that has none and no network. They share a volume with the socket.
#
#   export GPU_GROUP=$(stat -c %g /dev/dri/renderD128)
#   docker compose -f deploy/containers/compose.yaml run --rm client
#
# GPU=nvidia.com/gpu=all takes NVIDIA's CDI device, and GPU=/dev/null leaves Mesa's software device.
services:
  server:
    image: vkferry-server
    build:
      context: ../..
      dockerfile: deploy/containers/Containerfile
      target: server
    # The socket's mode follows the umask. This one admits the group 7800.
    entrypoint: [sh, -c, 'umask 007 && exec vkferryd "$$@"', sh]
    command: [--listen, "unix:/run/vkferry/vkferry.sock", --metrics, "127.0.0.1:9780"]
    devices:
      - ${GPU:-/dev/dri}
    group_add:
      - ${GPU_GROUP:?set it to the number of the group that owns the GPU}
    volumes:
      - socket:/run/vkferry
      - cache:/var/cache/vkferry
    network_mode: none
    read_only: true
    cap_drop: [ALL]
    security_opt: [no-new-privileges]
    restart: unless-stopped
    # Open sessions get 30 s.
    stop_grace_period: 40s

  client:
    image: vkferry-client
    build:
      context: ../..
      dockerfile: deploy/containers/Containerfile
      target: client
    depends_on:
      server:
        condition: service_healthy
    volumes:
      - socket:/run/vkferry:ro
    network_mode: none

volumes:
  socket:
    # For containers outside this project: -v vkferry-socket:/run/vkferry:ro
    name: vkferry-socket
  cache:
