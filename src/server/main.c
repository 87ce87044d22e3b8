/* saint-serve: runs the server until a signal asks it to stop. */
#include <signal.h>
#include <sys/resource.h>

#include "src/server/config.h"
#include "src/server/server.h"
#include "src/tools/command_line.h"
#include "src/tools/interrupt.h"

/* The usual soft limit of 1024 is less than the connections and the database handles need together. */
static void allow_all_descriptors(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

/* Threads inherit the mask, so that only sigwait() in the main thread sees these signals. */
static sigset_t block_stop_signals(void)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    if (!interrupt_ignores_hang_up())
        sigaddset(&signals, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    return signals;
}

static int serve(const Config *config)
{
    sigset_t stop_signals = block_stop_signals();
    g_autofree char *failure = NULL;
    Server *server = server_start(config, &failure);
    if (!server)
        return tool_fail("%s", failure);

    g_autofree char *url = server_url(server);
    tool_message("serving %s at %s (%s)", config->database, url, config->writable ? "writable" : "read-only");
    int received = 0;
    sigwait(&stop_signals, &received);
    server_stop(server);
    return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    Config config = config_from_command_line(argc, argv);
    allow_all_descriptors();
    int status = serve(&config);
    config_clear(&config);
    return status;
}
