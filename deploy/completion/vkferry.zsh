#compdef vkferry

local curcontext=$curcontext state state_descr line
local -A opt_args
local help='(- *)--help[describe the options]'
local server='--server=[the server]:address:{compadd -S "" unix\: tls\:// tcp\:// vsock\://}'
local device='--device=[which of its devices]:indices, UUIDs, PCI addresses or parts of names: '
local -a subcommands=(
    "run:run a program on a server's Vulkan device"
    'doctor:check the installation and a server'
    "status:show a daemon's sessions"
    'token:make a token for TLS'
    'cdi:write a CDI specification, for containers'
)

_arguments -C $help '(- *)--version[show the version]' '1: :{_describe command subcommands}' '*:: :->arguments' &&
    return
[[ $state == arguments ]] || return

case $words[1] in
run)
    _arguments -S -A '-*' $help $server $device '*:::program:_normal'
    ;;
doctor)
    _arguments $help $server $device '--program=[also check for a driver of its architecture]:program:_command_names -e'
    ;;
status)
    _arguments $help $server '--json[print one JSON object]' '--watch[keep showing the sessions]' \
        '--interval=[time between two views]:seconds: '
    ;;
token)
    _arguments $help "--name=[what the server's log calls the holder]:name: " '1:new file:_files'
    ;;
cdi)
    _arguments $help $server $device '--token-file=[the token for TLS]:file:_files' \
        '--name=[what containers ask for]:name: ' '--output=[where to write it]:file:_files'
    ;;
esac
