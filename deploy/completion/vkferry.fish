# Completion for vkferry(1).

# Succeeds if the line is in this command. What follows it may be another program's words.
function __vkferry_in
    set -l words (commandline -opc)
    contains -- "$words[2]" $argv; and not __vkferry_program >/dev/null
end

# Prints the words of the program after `vkferry run`, and fails while the options go on.
function __vkferry_program
    set -l words (commandline -opc)
    test "$words[2]" = run; or return 1
    set -e words[1..2]
    argparse --stop-nonopt server= device= help -- $words 2>/dev/null; or return 1
    set -q argv[1]; or contains -- -- $words; or return 1
    string escape -- $argv
    return 0
end

function __vkferry_complete_program
    set -l words (__vkferry_program) (commandline -ct)
    complete --do-complete "$words"
end

complete -c vkferry -f
complete -c vkferry -n __fish_use_subcommand -a run -d "Run a program on a server's Vulkan device"
complete -c vkferry -n __fish_use_subcommand -a doctor -d 'Check the installation and a server'
complete -c vkferry -n __fish_use_subcommand -a status -d "Show a daemon's sessions"
complete -c vkferry -n __fish_use_subcommand -a token -d 'Make a token for TLS'
complete -c vkferry -n __fish_use_subcommand -a cdi -d 'Write a CDI specification, for containers'
complete -c vkferry -n __fish_use_subcommand -l version -d 'Show the version'
complete -c vkferry -n 'not __vkferry_program >/dev/null' -l help -d 'Describe the options'

complete -c vkferry -n '__vkferry_in run doctor status cdi' -l server -x -d 'The server' \
    -a 'unix:/run/vkferry/vkferry.sock tls:// tcp:// vsock://'
complete -c vkferry -n '__vkferry_in run doctor cdi' -l device -x -d 'Which of its devices'
complete -c vkferry -n '__vkferry_in doctor' -l program -x -a '(__fish_complete_command)' \
    -d 'Also check for a driver of its architecture'
complete -c vkferry -n '__vkferry_in status' -l json -d 'Print one JSON object'
complete -c vkferry -n '__vkferry_in status' -l watch -d 'Keep showing the sessions'
complete -c vkferry -n '__vkferry_in status' -l interval -x -d 'Seconds between two views'
complete -c vkferry -n '__vkferry_in token' -l name -x -d "What the server's log calls the holder"
complete -c vkferry -n '__vkferry_in token' -F
complete -c vkferry -n '__vkferry_in cdi' -l token-file -r -F -d 'The token for TLS'
complete -c vkferry -n '__vkferry_in cdi' -l name -x -d 'What containers ask for'
complete -c vkferry -n '__vkferry_in cdi' -l output -r -F -d 'Where to write it'
complete -c vkferry -n '__vkferry_program >/dev/null' -a '(__vkferry_complete_program)'
