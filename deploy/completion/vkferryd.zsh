#compdef vkferryd

_arguments \
    '*--listen=[where to listen]:address:{compadd -S "" unix\: tls\:// tcp\:// vsock\://}' \
    '--token-file=[the tokens that TLS admits]:file:_files' \
    '--insecure[allow plain TCP beyond loopback]' \
    '*--device=[serve only these devices]:list: ' \
    '--list-devices[show the devices]' \
    '--metrics=[serve metrics and the health check there]:host and port: ' \
    '--health-interval=[time between two trials of the devices]:seconds: ' \
    '--log-format=[how the log is written]:format:(text json)' \
    '--max-sessions=[limit on sessions]:number: ' \
    '--max-tenant-sessions=[limit on the sessions of each tenant]:number: ' \
    '--max-handshakes=[limit on unproved connections]:number: ' \
    '--handshake-timeout=[time that a connection gets to prove itself]:seconds: ' \
    '--resume-grace=[time that a session outlasts its link]:seconds: ' \
    '--grace=[time that sessions get after SIGTERM]:seconds: ' \
    '--ready-fd=[report the addresses on this descriptor]:descriptor: ' \
    '*--allow-read=[let workers read this]:file:_files' \
    '*--allow-write=[let workers change this]:file:_files' \
    '*--allow-call=[let workers make this system call]:name: ' \
    '--unconfined[do not confine workers]' \
    '--cache=[where shader caches go]:folder:_directories' \
    '--no-scrub[do not zero new device memory]' \
    '--max-device-memory=[limit on each heap]:size: ' \
    '--max-host-memory=[limit on the memory of a worker]:size: ' \
    '--max-message=[limit on one call or command buffer]:size: ' \
    '--max-queued=[limit on what is kept for a slow reader]:size: ' \
    '--max-chain=[limit on the structures in a pNext chain]:number: ' \
    '--max-objects=[limit on Vulkan objects]:number: ' \
    '--max-devices=[limit on logical devices]:number: ' \
    '--max-swapchains=[limit on swapchains]:number: ' \
    '--max-threads=[limit on the threads of a worker]:number: ' \
    '(- *)--help[describe the options]' \
    '(- *)--version[show the version]'
