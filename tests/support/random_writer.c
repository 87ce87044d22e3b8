/* Random terms and variables. */
#include "tests/support/random_writer.h"

Writer start_query(GRand *random)
{
    return (Writer){random, g_string_new(NULL), g_rand_int_range(random, 3, 12)};
}

void put_any(Writer *writer, const char *choices)
{
    g_auto(GStrv) split = g_strsplit(choices, ",", -1);
    put(writer, split[below(writer, (int)g_strv_length(split))]);
}

char *finish_text(Writer *writer)
{
    return g_strchomp(g_string_free(writer->out, FALSE));
}

/* ---- Terms ---- */

void put_node(Writer *writer, int number)
{
    g_string_append_printf(writer->out, ":n%d ", number);
}

void write_resource(Writer *writer, int n_nodes)
{
    if (chance(writer, 88))
        put_node(writer, below(writer, n_nodes));
    else
        put_any(writer, ":p,:q,:g1,:g2,:C");
}

void write_predicate(Writer *writer)
{
    put_any(writer, chance(writer, 94) ? ":p,:p,:p,:q,:q,:r,:v,:v,rdf:type" : ":n0,:n1");
}

void write_any_literal(Writer *writer)
{
    int kind = below(writer, 100);
    if (kind < 50)
        put_any(writer, "0,1,1,2,2,3,-1,10");
    else if (kind < 68)
        put_any(writer, "1.5,2.0,-0.5,2e0,02,+1,\"3\"^^xsd:int,\"2.5\"^^xsd:float,\"x\"^^xsd:integer");
    else if (kind < 86)
        put_any(writer, "\"x\",\"xy\",\"y\",\"\",\"x\"@en,\"x\"^^:t,true,false");
    else
        put_any(writer, "\"2020-01-01\"^^xsd:date,\"2020-01-02\"^^xsd:date,\"2020-01-01T12:00:00Z\"^^xsd:dateTime,"
                        "\"2020-01-01T13:00:00+01:00\"^^xsd:dateTime,\"2020-01-01T20:00:00\"^^xsd:dateTime,"
                        "\"2021-06-01T00:00:00Z\"^^xsd:dateTime");
}

void write_constant(Writer *writer)
{
    if (chance(writer, 40))
        write_any_literal(writer);
    else if (chance(writer, 92))
        write_resource(writer, USUAL_NODES);
    else
        put(writer, ":absent");
}

/* ---- Variables ---- */

Variables put_variables(Writer *writer, Variables variables)
{
    for (int i = 0; i < N_VARIABLES; i++) {
        if (variables >> i & 1)
            g_string_append_printf(writer->out, "?%c ", 'a' + i);
    }
    return variables;
}

Variables choose_variable(Writer *writer, Variables among)
{
    for (;;) {
        Variables one = 1U << below(writer, N_VARIABLES);
        if (!among || (among & one))
            return one;
    }
}

Variables choose_one_or_two(Writer *writer, Variables first_among, Variables second_among)
{
    Variables first = choose_variable(writer, first_among);
    return chance(writer, 40) ? first | choose_variable(writer, second_among) : first;
}

Variables write_near(Writer *writer, Variables near, int percent)
{
    return put_variables(writer, choose_variable(writer, chance(writer, percent) ? near : ALL_VARIABLES & ~near));
}
