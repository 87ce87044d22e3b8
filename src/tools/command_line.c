#include "src/tools/command_line.h"

#include "src/saint.h"

#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

enum {
    HELP_COLUMN = 26,
    /* What getopt_long() returns. */
    CODE_ARGUMENT = 1,
    CODE_HELP = 'h',
    CODE_VERSION = 256,
    CODE_FIRST_OPTION = 257
};

static const double LARGEST_AMOUNT = 1e18; /* fits int64_t */

static const char *program_name = "saint";

static void G_GNUC_PRINTF(1, 0) print_message(const char *format, va_list arguments)
{
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    g_autoptr(GString) line = g_string_new(program_name);
    g_string_append(line, ": ");
    /* Messages quote file names and data, which must not steer the terminal. */
    for (const char *at = text; *at; at++) {
        if (g_ascii_iscntrl(*at) && *at != '\n' && *at != '\t')
            g_string_append_printf(line, "\\x%02X", (unsigned)*at);
        else
            g_string_append_c(line, *at);
    }
    fprintf(stderr, "%s\n", line->str);
}

void tool_message(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_message(format, arguments);
    va_end(arguments);
}

int tool_fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_message(format, arguments);
    va_end(arguments);
    return EXIT_FAILURE;
}

void tool_usage_error(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_message(format, arguments);
    va_end(arguments);
    fprintf(stderr, "Run '%s --help' for its usage.\n", program_name);
    exit(EXIT_USAGE);
}

static void print_option(char letter, const char *name, const char *value_name, const char *help)
{
    int width = letter ? printf("  -%c, --%s", letter, name) : printf("      --%s", name);
    if (value_name)
        width += printf(" %s", value_name);
    if (width >= HELP_COLUMN) {
        putchar('\n');
        width = 0;
    }
    printf("%*s%s\n", HELP_COLUMN - width, "", help);
}

static void print_help(const Tool *tool)
{
    g_auto(GStrv) forms = g_strsplit(tool->usage, "\n", 0);
    for (size_t i = 0; forms[i]; i++)
        printf("%s %s %s\n", i ? "      " : "Usage:", tool->name, forms[i]);
    printf("\n%s\n\nOptions:\n", tool->description);
    for (const ToolOption *option = tool->options; option->name; option++)
        print_option(option->letter, option->name, option->value_name, option->help);
    print_option(CODE_HELP, "help", NULL, "show this help");
    print_option(0, "version", NULL, "show the version");
}

static G_GNUC_NORETURN void exit_after_printing(void)
{
    if (fflush(stdout) != 0 && errno != EPIPE)
        exit(tool_fail("cannot write to standard output: %s", g_strerror(errno)));
    exit(EXIT_SUCCESS);
}

/* Returns the long options for getopt_long(), and appends the short ones to `letters`. */
static struct option *describe_options(const ToolOption *options, GString *letters)
{
    size_t count = 0;
    while (options[count].name)
        count++;
    struct option *table = g_new0(struct option, count + 3);
    for (size_t i = 0; i < count; i++) {
        const ToolOption *option = &options[i];
        table[i] = (struct option){option->name, option->value_name ? required_argument : no_argument, NULL,
                                   CODE_FIRST_OPTION + (int)i};
        if (option->letter)
            g_string_append_printf(letters, "%c%s", option->letter, option->value_name ? ":" : "");
    }
    table[count] = (struct option){"help", no_argument, NULL, CODE_HELP};
    table[count + 1] = (struct option){"version", no_argument, NULL, CODE_VERSION};
    return table;
}

static void keep_option(const ToolOption *options, int code)
{
    const ToolOption *option = options;
    if (code >= CODE_FIRST_OPTION)
        option += code - CODE_FIRST_OPTION;
    else
        while (option->letter != code)
            option++;
    if (option->once && *option->value)
        tool_usage_error("--%s may be given only once", option->name);
    *option->value = option->value_name ? optarg : "";
}

/* Acts on what getopt_long() made of `word`. */
static void take_option(const Tool *tool, int code, const char *word)
{
    switch (code) {
    case CODE_HELP:
        print_help(tool);
        exit_after_printing();
    case CODE_VERSION:
        printf("%s (SAINT-DB) %s\n", tool->name, SAINT_VERSION);
        exit_after_printing();
    case ':':
        tool_usage_error("%s needs a value", word);
    case '?':
        tool_usage_error("unknown option '%s'", word);
    default:
        keep_option(tool->options, code);
    }
}

ToolArguments tool_start(const Tool *tool, int argc, char **argv)
{
    program_name = tool->name;
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);

    /* The "-" has arguments reported in place, whatever POSIXLY_CORRECT says. The ":" silences getopt. */
    g_autoptr(GString) letters = g_string_new("-:h");
    struct option *table = describe_options(tool->options, letters);
    ToolArguments arguments = {argv + 1, 0}; /* gathered in the part of argv that is already read */
    while (optind < argc) {
        const char *word = argv[optind];
        int code = getopt_long(argc, argv, letters->str, table, NULL);
        if (code == -1)
            break;
        if (code == CODE_ARGUMENT)
            arguments.words[arguments.count++] = optarg;
        else
            take_option(tool, code, word);
    }
    g_free(table);
    while (optind < argc)
        arguments.words[arguments.count++] = argv[optind++];
    return arguments;
}

void tool_limit_arguments(ToolArguments arguments, size_t count)
{
    if (arguments.count > count)
        tool_usage_error("unexpected argument '%s'", arguments.words[count]);
}

int64_t tool_number(const char *option, const char *text, int64_t least, int64_t most)
{
    gint64 number;
    if (!g_ascii_string_to_signed(text, 10, least, most, &number, NULL))
        tool_usage_error("%s needs a whole number from %" G_GINT64_FORMAT " to %" G_GINT64_FORMAT ", not '%s'", option,
                         least, most, text);
    return number;
}

/* Reads digits with an optional fraction, and sets `*rest` to what follows. Negative if there are none. */
static double read_amount(const char *text, const char **rest)
{
    g_autofree char *digits = g_strndup(text, strspn(text, "0123456789."));
    char *end;
    double amount = g_ascii_strtod(digits, &end);
    *rest = text + (end - digits);
    return end == digits ? -1 : amount;
}

int64_t tool_bytes(const char *option, const char *text)
{
    static const char multiples[] = "KMGT";
    const char *unit;
    double bytes = read_amount(text, &unit);
    const char *multiple = *unit ? strchr(multiples, g_ascii_toupper(*unit)) : NULL;
    if (multiple) {
        bytes *= (double)(UINT64_C(1024) << (10 * (multiple - multiples)));
        unit += g_ascii_tolower(unit[1]) == 'i' ? 2 : 1;
    }
    if (bytes < 1 || bytes > LARGEST_AMOUNT || (*unit && g_ascii_strcasecmp(unit, "B") != 0))
        tool_usage_error("%s needs a size such as 512M or 4G, not '%s'", option, text);
    return (int64_t)bytes;
}

int64_t tool_milliseconds(const char *option, const char *text)
{
    const char *rest;
    double milliseconds = read_amount(text, &rest) * 1000;
    if (milliseconds < 0 || milliseconds > G_MAXINT32 || *rest)
        tool_usage_error("%s needs a number of seconds such as 30 or 0.5, up to %d, not '%s'", option,
                         G_MAXINT32 / 1000, text);
    return milliseconds > 0 && milliseconds < 1 ? 1 : (int64_t)(milliseconds + 0.5);
}

int tool_find_choice(const char *text, const char *const *choices)
{
    for (int i = 0; choices[i]; i++)
        if (g_ascii_strcasecmp(text, choices[i]) == 0)
            return i;
    return -1;
}

int tool_choice(const char *option, const char *text, const char *const *choices)
{
    int choice = tool_find_choice(text, choices);
    if (choice >= 0)
        return choice;
    g_autoptr(GString) list = g_string_new(choices[0]);
    for (size_t i = 1; choices[i]; i++)
        g_string_append_printf(list, "%s%s", choices[i + 1] ? ", " : " or ", choices[i]);
    tool_usage_error("%s must be %s, not '%s'", option, list->str, text);
}
