/* Random graph patterns and queries. */
#include "tests/support/random_sparql.h"
#include "tests/support/random_writer.h"

static void write_path(Writer *writer, int depth)
{
    int kind = depth > 0 ? below(writer, 100) : below(writer, 30);
    if (kind < 25) {
        put(writer, kind < 6 ? "^" : "");
        write_predicate(writer);
    } else if (kind < 30) {
        put_any(writer, "! :p,! ^ :q,! ( :p | :v ),! ( :q | ^ :p )");
    } else {
        put_any(writer, "(,(,(,^ (");
        write_path(writer, depth - 1);
        if (kind < 70) {
            put_any(writer, "/,|");
            write_path(writer, depth - 1);
        }
        put_any(writer, kind < 70 ? "),),),)*,)+" : ")*,)+,)?");
    }
}

static Variables write_triple(Writer *writer, Variables near, int path_percent)
{
    Variables used = 0;
    if (chance(writer, 86))
        used |= write_near(writer, near, 70);
    else if (chance(writer, 15))
        put_any(writer, "[],[],:absent,1");
    else
        write_resource(writer, USUAL_NODES);
    if (chance(writer, path_percent))
        write_path(writer, 2);
    else if (chance(writer, 4))
        put_any(writer, ":p / :q,:p / :p / :v");
    else if (chance(writer, 18))
        used |= write_near(writer, near | used, 12);
    else
        write_predicate(writer);
    if (g_str_has_suffix(writer->out->str, "rdf:type ") && chance(writer, 60))
        put_any(writer, ":C,:C,:D");
    else if (chance(writer, 87))
        used |= write_near(writer, near | used, 22);
    else if (chance(writer, 25))
        put(writer, "[]");
    else
        write_constant(writer);
    put(writer, ".");
    return used;
}

static Variables write_values(Writer *writer, Variables near)
{
    Variables variables = choose_one_or_two(writer, near, 0);
    put(writer, "VALUES (");
    put_variables(writer, variables);
    put(writer, ") {");
    for (int left = chance(writer, 4) ? 0 : 1 + below(writer, 4); left > 0; left--) {
        put(writer, "(");
        for (int i = 0; i < __builtin_popcount(variables); i++) {
            if (chance(writer, 25))
                put(writer, "UNDEF");
            else
                write_constant(writer);
        }
        put(writer, ")");
    }
    put(writer, "}");
    return variables;
}

/* Ends "( expression" with a variable outside `taken`, which must leave one. */
static Variables write_as(Writer *writer, Variables taken)
{
    put(writer, "AS");
    Variables target = put_variables(writer, choose_variable(writer, ALL_VARIABLES & ~taken));
    put(writer, ")");
    return target;
}

static Variables write_assignment(Writer *writer, Variables near, Variables taken, int depth)
{
    put(writer, "(");
    if (chance(writer, 20))
        write_condition(writer, near, MIN(depth, 1));
    else
        write_any_value(writer, near, 1);
    return write_as(writer, taken);
}

static void write_aggregate(Writer *writer, Variables near)
{
    if (chance(writer, 30)) {
        put_any(writer, "COUNT ( * ),COUNT ( * ),COUNT ( * ),COUNT ( DISTINCT * )");
        return;
    }
    put_any(writer, chance(writer, 90) ? "COUNT (,COUNT (,SUM (,MIN (,MAX (" : "SAMPLE (,GROUP_CONCAT (,AVG (");
    put(writer, chance(writer, 30) ? "DISTINCT" : "");
    write_any_value(writer, near, chance(writer, 20));
    put(writer, ")");
}

/* Writes the selection to `head` and the grouping to `writer`. */
static Variables write_grouping(Writer *writer, Writer *head, Variables scope)
{
    Variables keys = chance(writer, 70) ? choose_one_or_two(writer, scope, scope) : 0;
    put(writer, keys ? "GROUP BY" : "");
    put_variables(writer, keys);
    if (keys && (scope | keys) != ALL_VARIABLES && chance(writer, 20))
        keys |= write_assignment(writer, scope, scope | keys, 0);
    if (chance(writer, 20)) {
        put(writer, "HAVING (");
        write_aggregate(writer, scope);
        put_any(writer, "> 1 ),<= 2 )");
    }
    Variables selected = put_variables(head, chance(writer, 85) ? keys : 0);
    for (int left = 1 + below(writer, 2); left > 0; left--) {
        put(head, "(");
        write_aggregate(head, scope);
        selected |= write_as(head, keys | selected);
    }
    return selected;
}

static Variables write_selection(Writer *head, Variables scope)
{
    if (chance(head, 45)) {
        put(head, "*");
        return scope;
    }
    Variables selected = choose_variable(head, 0);
    for (int i = 0; i < 2; i++)
        selected |= choose_variable(head, scope);
    put_variables(head, selected);
    if ((scope | selected) != ALL_VARIABLES && chance(head, 20))
        selected |= write_assignment(head, scope, scope | selected, 1);
    return selected;
}

static void write_order_and_slice(Writer *writer, Variables scope, Variables selected)
{
    bool is_sliced = chance(writer, 25);
    if (chance(writer, is_sliced ? 80 : 15)) {
        put(writer, "ORDER BY");
        put_any(writer, "(,ASC (,DESC (");
        write_any_value(writer, scope | selected, chance(writer, 25));
        put(writer, ")");
        put_variables(writer, chance(writer, 75) ? selected : 0);
    }
    if (is_sliced)
        put_any(writer, "LIMIT 1,LIMIT 2,LIMIT 3,LIMIT 7,LIMIT 0,OFFSET 1,LIMIT 2 OFFSET 2,LIMIT 5 OFFSET 1");
}

/* `dataset` stands between the selection and the pattern. */
static Variables write_select(Writer *writer, Variables near, int depth, const char *dataset)
{
    Writer head = {writer->random, g_string_new(chance(writer, 25) ? "SELECT DISTINCT " : "SELECT "), 1};
    gssize start = (gssize)writer->out->len;
    Variables scope = write_any_group(writer, near, depth);
    Writer values = {writer->random, g_string_new(NULL), 0};
    bool is_grouped = chance(writer, 25);
    if (!is_grouped && chance(writer, 6))
        scope |= write_values(&values, scope);
    Variables selected = is_grouped ? write_grouping(writer, &head, scope) : write_selection(&head, scope);
    write_order_and_slice(writer, is_grouped ? 0 : scope, selected);
    put(&head, dataset);
    g_autofree char *before = finish_text(&head), *after = finish_text(&values);
    g_string_insert(g_string_insert_c(writer->out, start, ' '), start, before);
    put(writer, after);
    return selected;
}

static Variables write_nested(Writer *writer, Variables near, int depth)
{
    int kind = below(writer, 100);
    Variables bound = 0;
    if (kind < 32) {
        put(writer, "OPTIONAL");
    } else if (kind < 52) {
        do {
            bound |= write_any_group(writer, near, depth);
            put(writer, "UNION");
        } while (chance(writer, 15));
    } else if (kind < 64) {
        put(writer, "MINUS");
        write_any_group(writer, near, depth);
        return 0;
    } else if (kind < 79) {
        put(writer, "GRAPH");
        if (chance(writer, 60))
            bound = write_near(writer, near, 15);
        else
            put_any(writer, ":g1,:g1,:g1,:g2,:g2,:absent");
    } else if (kind < 94) {
        put(writer, "{");
        bound = write_select(writer, near, depth, "");
        put(writer, "}");
        return bound;
    }
    return bound | write_any_group(writer, near, depth);
}

Variables write_any_group(Writer *writer, Variables near, int depth)
{
    Variables scope = 0;
    put(writer, "{");
    int count = chance(writer, 2) ? 0 : 1 + below(writer, depth > 0 ? 3 : 2);
    for (int i = 0; i < count && (i == 0 || writer->elements_left > 0); i++, writer->elements_left--) {
        int kind = i == 0 && chance(writer, 65) ? 0 : below(writer, depth > 0 && writer->elements_left > 0 ? 100 : 56);
        if (kind < 24 || (kind < 32 && scope == ALL_VARIABLES)) {
            scope |= write_triple(writer, near | scope, 14);
        } else if (kind < 32) {
            put(writer, "BIND");
            scope |= write_assignment(writer, near | scope, scope, depth);
        } else if (kind < 38) {
            scope |= write_values(writer, near | scope);
        } else if (kind < 56) {
            put(writer, "FILTER (");
            write_condition(writer, chance(writer, 70) && scope ? scope : near | scope, MIN(depth, 2));
            put(writer, ")");
        } else {
            scope |= write_nested(writer, near | scope, depth - 1);
        }
    }
    put(writer, "}");
    return scope;
}

char *random_query(GRand *random)
{
    static const char *const datasets[] = {"FROM :g1", "FROM :g1 FROM :g2", "FROM :g2 FROM :absent FROM NAMED :g1",
                                           "FROM :g1 FROM NAMED :g1 FROM NAMED :g2", "FROM NAMED :g2"};
    Writer writer = start_query(random);
    const char *dataset = chance(&writer, 12) ? datasets[below(&writer, G_N_ELEMENTS(datasets))] : "";
    if (chance(&writer, 92)) {
        write_select(&writer, 0, MOST_DEPTH, dataset);
    } else {
        put_any(&writer, "ASK,CONSTRUCT { ?a :p ?b . ?c ?d ?e . ?f :q :n0 }");
        put(&writer, dataset);
        write_any_group(&writer, 0, MOST_DEPTH);
    }
    return finish_text(&writer);
}

char *random_basic_query(GRand *random)
{
    Writer writer = start_query(random);
    put_any(&writer, "SELECT * {,SELECT * {,SELECT DISTINCT ?a ?b {,SELECT ( COUNT ( * ) AS ?n ) {");
    Variables scope = 0;
    if (chance(&writer, 10)) {
        put_any(&writer, "?a :p ?b . ?b :q ?c .,?a :p [ :q ?c ] .,?a :p [ :p ?b ] . ?b :v ?c .");
        scope = VARIABLE_A | VARIABLE_C;
    }
    for (int left = 1 + below(&writer, 5); left > 0; left--)
        scope |= write_triple(&writer, scope, 0);
    put(&writer, "}");
    return finish_text(&writer);
}
