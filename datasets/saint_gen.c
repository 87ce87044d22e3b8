/* saint-gen: writes a synthetic data set. */
#include "datasets/generators.h"
#include "src/tools/command_line.h"

#include <errno.h>
#include <stdio.h>

enum { DEFAULT_SHORTEST = 3, DEFAULT_LONGEST = 50, DEFAULT_COPIES = 1000, DEFAULT_UNIVERSITIES = 15 };

typedef enum { CHAIN, LUBM } DataSet;
static const char *const DATA_SET_NAMES[] = {"chain", "lubm", NULL};

typedef struct {
    const char *shortest, *longest, *copies, *universities, *seed;
} Options;

static DataSet read_command_line(int argc, char **argv, Options *options)
{
    const ToolOption table[] = {
        TOOL_OPTION("min-length", "N", "chain: triples in the shortest chain (default 3)", &options->shortest),
        TOOL_OPTION("max-length", "N", "chain: triples in the longest chain (default 50)", &options->longest),
        TOOL_OPTION("copies", "N", "chain: chains of each length (default 1000)", &options->copies),
        TOOL_OPTION("universities", "N", "lubm: the scale, at about 130,000 triples each (default 15)",
                    &options->universities),
        TOOL_OPTION("seed", "N", "chooses the random numbers (default 0); chain uses none", &options->seed),
        TOOL_OPTIONS_END,
    };
    const Tool tool = {"saint-gen", "[OPTION...] chain|lubm",
                       "Writes a data set to standard output as N-Triples.\n"
                       "  chain   separate chains of triples, with many copies of each length\n"
                       "  lubm    universities, by the profile of the Lehigh University Benchmark",
                       table};
    ToolArguments arguments = tool_start(&tool, argc, argv);
    if (arguments.count == 0)
        tool_usage_error("name a data set: chain or lubm");
    tool_limit_arguments(arguments, 1);
    DataSet data_set = (DataSet)tool_choice("the data set", arguments.words[0], DATA_SET_NAMES);
    if (data_set == CHAIN && options->universities)
        tool_usage_error("--universities applies only to 'lubm'");
    if (data_set == LUBM && (options->shortest || options->longest || options->copies))
        tool_usage_error("--min-length, --max-length and --copies apply only to 'chain'");
    return data_set;
}

static uint32_t count_or(const char *option, const char *text, uint32_t otherwise)
{
    return text ? (uint32_t)tool_number(option, text, 1, INT32_MAX) : otherwise;
}

/* `context` receives the errno of a failure. */
static bool write_output(void *context, const char *data, size_t length)
{
    if (fwrite(data, 1, length, stdout) == length && fflush(stdout) == 0)
        return true;
    *(int *)context = errno;
    return false;
}

int main(int argc, char **argv)
{
    Options options = {0};
    DataSet data_set = read_command_line(argc, argv, &options);
    uint32_t shortest = count_or("--min-length", options.shortest, DEFAULT_SHORTEST);
    uint32_t longest = count_or("--max-length", options.longest, DEFAULT_LONGEST);
    uint32_t copies = count_or("--copies", options.copies, DEFAULT_COPIES);
    uint32_t n_universities = count_or("--universities", options.universities, DEFAULT_UNIVERSITIES);
    uint64_t seed = options.seed ? (uint64_t)tool_number("--seed", options.seed, 0, INT64_MAX) : 0;
    if (shortest > longest)
        tool_usage_error("--min-length (%u) is more than --max-length (%u)", shortest, longest);

    int failure = 0;
    g_auto(Sink) sink;
    sink_init(&sink, write_output, &failure);
    if (data_set == CHAIN)
        generate_chains(&sink, shortest, longest, copies);
    else
        generate_universities(&sink, n_universities, seed);
    if (sink_flush(&sink, NULL))
        return EXIT_SUCCESS;
    /* A reader that has seen enough, as `head` has, needs no message. */
    return failure == EPIPE ? EXIT_FAILURE : tool_fail("cannot write the output: %s", g_strerror(failure));
}
