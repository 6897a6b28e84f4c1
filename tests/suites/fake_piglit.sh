#!/bin/sh
# Talks like piglit's programs. Its first argument says what it does through vkferry.
if [ "${0##*/}" = glinfo ]; then
    if [ -n "${VKFERRY_SERVER-}" ]; then
        echo "GL_RENDERER = ${FERRIED_RENDERER:-zink}"
        echo "GL_VERSION = ${FERRIED_VERSION:-4.6}"
    else
        printf 'GL_RENDERER = zink\nGL_VERSION = 4.6\n'
    fi
    exit
fi
echo 'PIGLIT: {"subtest": {"first" : "pass"}}'
case ${VKFERRY_SERVER:+$1} in
fail | skip) echo "PIGLIT: {\"result\": \"$1\" }" ;;
needs_fd) printf '%s\n' 'Test requires GL_EXT_memory_object_fd' 'PIGLIT: {"result": "skip" }' ;;
mute) ;;
crash)
    echo 'PIGLIT: {"result": "pass" }'
    kill -KILL $$
    ;;
*) [ "$2|$3|$4" = "two words|-auto|-fbo" ] && echo 'PIGLIT: {"result": "pass" }' ;;
esac
