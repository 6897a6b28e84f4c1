# shellcheck shell=bash
# Installs the packages on a minimal system, uses them and the tarball, and purges them.
# shellcheck source=tests/packages/checks.bash
source /source/tests/packages/checks.bash

quietly dpkg --install /packages/vkferry-client_*.deb
says '^vkferry [0-9]' vkferry --version
passed "the client needs nothing beyond a minimal system"

apt_get purge vkferry-client
apt_get update
[[ $(apt-get --simulate install /packages/vkferry-client_*.deb) != *'Inst mesa'* ]]
says 'Inst mesa-vulkan-drivers' apt-get --simulate install /packages/*.deb
passed "apt brings a driver along for the server, and none for the client"

apt_get install /packages/*.deb mesa-vulkan-drivers vulkan-tools
quietly vkferry-example native.png 320
draws nobody /usr/bin
says 'render.*video|video.*render' id vkferry
passed "the packages run the example and vulkaninfo"

mapfile -t files < <(dpkg --listfiles vkferry-{client,server,example} | grep '^/.*vkferry')
apt_get remove 'vkferry-*'
[[ -e /etc/vkferry/vkferryd.conf && ! -e /usr/bin/vkferryd ]]
apt_get purge 'vkferry-*'
for file in "${files[@]}"; do
    [[ ! -e $file ]]
done
says '^$' find /etc /usr /var/lib /run -name '*vkferry*'
passed "removing keeps the configuration, and purging leaves nothing"

mkdir '/opt/my programs'
tar --extract --file /packages/vkferry-*.tar.gz --directory '/opt/my programs' --strip-components 1
draws nobody '/opt/my programs/bin'
grep -q 'Yann Collet' '/opt/my programs/share/doc/vkferry/third-party/liblz4'
passed "the tarball works from a folder with a space in its name"
