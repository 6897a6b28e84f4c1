# shellcheck shell=bash
# Builds a clone of the last commit, installs it without privileges, removes the clone and uses the installation.
# shellcheck source=tests/packages/checks.bash
source /source/tests/packages/checks.bash

apt_get install git ${CCACHE_DIR:+ccache}
git config --system safe.directory '*'
mkdir /tmp/work
git clone --quiet file:///repository /tmp/work/vkferry
cd /tmp/work/vkferry
quietly scripts/install-deps demo
quietly cmake -G Ninja -S . -B build -DVKFERRY_TESTS=OFF
quietly cmake --build build --parallel "$(nproc)"
chown nobody build
as nobody cmake --install build --prefix /tmp/prefix >/dev/null
says '^$' git status --porcelain
cd /scratch
rm -r /tmp/work
draws nobody /tmp/prefix/bin
passed "an installation from a clone works without the clone"
