# shellcheck shell=bash
# Runs the service under a systemd that has just booted in the root.
# shellcheck source=tests/packages/checks.bash
source /source/tests/packages/checks.bash

socket=unix:/run/vkferry/vkferry.sock
tls=tls://127.0.0.1:7800
trap '(($? == 0)) || journalctl --no-pager --unit "vkferryd*"' EXIT

property() {
    systemctl show --value --property "$1" vkferryd
}

logged() {
    says "$1" journalctl --unit vkferryd
}

# Opens a session that lasts until release: the example waits for a reader of its picture.
hold() {
    rm -f pipe
    mkfifo -m 666 pipe
    as ada vkferry run --server $socket -- vkferry-example pipe 320 >/dev/null &
    held=$!
    eventually says vkferry-example vkferry status
}

release() {
    cmp pipe native.png
    wait $held
}

get() {
    local port
    exec {port}<>/dev/tcp/127.0.0.1/9780
    printf 'GET %s HTTP/1.0\r\n\r\n' "$1" >&$port
    cat <&$port
    exec {port}<&-
}

quietly dpkg --install /packages/*.deb
[[ $(property ActiveState) == active ]]
fails systemctl is-active vkferryd-{tls,metrics}.socket
quietly systemd-analyze verify --man=no vkferryd.service vkferryd{,-tls,-metrics}.socket
useradd --groups vkferry ada
draws ada /usr/bin --server $socket
says 'ermission denied' as nobody vkferry status
passed "installing starts the service, for members of the group alone"

daemon=$(property MainPID)
says 'Read-only file system' touch "/proc/$daemon/root/var/lib/trial"
says $'CapBnd:\t0+\n' cat "/proc/$daemon/status"
passed "the unit's restrictions are in force"

says 'memory mode shared' as ada env VKFERRY_STATS=- vkferry run --server $socket -- vkferry-example remote.png 320
fails logged 'files are not protected'
[[ -n $(find /var/cache/vkferryd -type f) ]]
passed "workers share memory, confine themselves and keep a shader cache"

hold
systemctl reload vkferryd
eventually logged 'no --token-file to reread'
quietly dpkg --install /packages/*.deb
[[ $(property MainPID) == "$daemon" ]]
draws ada /usr/bin --server $socket
passed "a reload and an upgrade leave the daemon serving"

folder=$(stat -c %i /run/vkferry)
quietly systemctl stop --no-block vkferryd
eventually logged 'waiting up to 30 s for 1 open session'
release
eventually says '^inactive$' property ActiveState
[[ $(property Result) == success ]]
passed "a stop waits for the open session"

draws ada /usr/bin --server $socket
systemctl restart vkferryd.socket
[[ $(stat -c %i /run/vkferry) == "$folder" ]]
passed "a client starts the daemon, and the socket's folder outlasts restarts"

vkferry token --name first first.token
vkferry token --name second second.token
chown ada ./*.token
install -o vkferry -m 600 first.token /etc/vkferry/tokens
sed -i 's/^#VKFERRYD_OPTIONS/VKFERRYD_OPTIONS/' /etc/vkferry/vkferryd.conf
quietly systemctl stop vkferryd
quietly systemctl enable --now vkferryd-{tls,metrics}.socket
VKFERRY_TOKEN_FILE=first.token draws ada /usr/bin --server $tls
says '200 OK' get /healthz
VKFERRY_TOKEN_FILE=second.token fails vkferry status --server $tls
cat second.token >>/etc/vkferry/tokens
systemctl reload vkferryd
VKFERRY_TOKEN_FILE=second.token eventually vkferry status --server $tls
passed "the ports for TLS and metrics serve once enabled, and a reload reads new tokens"

quietly dpkg --purge vkferry-{client,server,example}
fails systemctl is-active vkferryd.service vkferryd{,-tls,-metrics}.socket
says '^/etc/vkferry/tokens$' find /etc /run/vkferry /var/cache -path '*vkferry*' ! -type d
passed "purging stops everything, and keeps the tokens"
