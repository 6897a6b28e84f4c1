#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/arguments.h"
#include "cli/commands.h"
#include "protocol/stream/token.h"
#include "protocol/support/log.h"

static const char help[] = "Usage: vkferry token [--name NAME] FILE\n"
                           "Write a new random token to a new file that only its owner can read.\n"
                           "\n"
                           "  --name NAME   what the server's log calls whoever has the token\n"
                           "  --help        show this text\n"
                           "\n"
                           "A client names the file in VKFERRY_TOKEN_FILE. The server takes it, or several\n"
                           "joined with cat, as `vkferryd --token-file FILE`.\n";

static bool is_name(const char *name)
{
    for (const char *c = name; *c; c++) {
        if ((unsigned char)*c < ' ')
            return false;
    }
    return strlen(name) < VKF_TOKEN_NAME_SIZE;
}

/* Returns 0 or an errno value. */
static int fill(int file, const char *name)
{
    uint8_t secret[32];
    char digits[2 * sizeof secret + 1];

    if (getrandom(secret, sizeof secret, 0) != sizeof secret)
        return errno;
    for (size_t i = 0; i < sizeof secret; i++)
        sprintf(digits + 2 * i, "%02x", secret[i]);
    return dprintf(file, "%s%s%s\n", digits, *name ? " " : "", name) < 0 || fsync(file) ? errno : 0;
}

static int write_token(const char *path, const char *name)
{
    const int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    const int failure = file < 0 ? errno : fill(file, name);

    if (file >= 0)
        close(file);
    if (file >= 0 && failure)
        unlink(path);
    if (failure == EEXIST)
        vkf_error("%s exists, and may hold a token that is in use. Name a new file, or remove this one.", path);
    else if (failure)
        vkf_error("cannot write %s: %s", path, strerror(failure));
    return failure ? EXIT_FAILURE : EXIT_SUCCESS;
}

int vkf_command_token(int argc, char **argv)
{
    static const struct option options[] = {
        {"name", required_argument, NULL, 'n'}, {"help", no_argument, NULL, 'h'}, {0}};
    const char *name = "";

    for (int option; (option = getopt_long(argc, argv, ":h", options, NULL)) != -1; name = optarg) {
        if (option == 'h') {
            fputs(help, stdout);
            return EXIT_SUCCESS;
        }
        if (option != 'n')
            return vkf_refuse_arguments(argv, option == ':' ? "a value is missing after %s" : "unknown option %s",
                                        argv[optind - 1]);
    }
    if (optind != argc - 1)
        return vkf_refuse_arguments(argv, "name one file for the token");
    if (!is_name(name))
        return vkf_refuse_arguments(argv, "a name has at most 63 bytes, on one line");
    return write_token(argv[optind], name);
}
