#include "tests/support/random_sparql.h"

#include <stdbool.h>
#include <string.h>

enum { N_VARIABLES = 6, ALL_VARIABLES = (1 << N_VARIABLES) - 1, N_PREDICATES = 3, USUAL_NODES = 5, MOST_DEPTH = 3 };

/* A set of the variables ?a to ?f. */
typedef unsigned Variables;
enum { VARIABLE_A = 1 << 0, VARIABLE_C = 1 << 2 };

typedef struct {
    GRand *random;
    GString *out;
    int elements_left; /* keeps a query small */
} Writer;

static Variables write_group(Writer *writer, Variables near, int depth);
static void write_condition(Writer *writer, Variables near, int depth);

static int below(Writer *writer, int bound)
{
    return g_rand_int_range(writer->random, 0, bound);
}

static bool chance(Writer *writer, int percent)
{
    return below(writer, 100) < percent;
}

static void put(Writer *writer, const char *words)
{
    g_string_append_c(g_string_append(writer->out, words), ' ');
}

/* One of the choices that commas separate. */
static void put_any(Writer *writer, const char *choices)
{
    g_auto(GStrv) split = g_strsplit(choices, ",", -1);
    put(writer, split[below(writer, (int)g_strv_length(split))]);
}

static char *finish(Writer *writer)
{
    return g_strchomp(g_string_free(writer->out, FALSE));
}

/* ---- Terms ---- */

static void put_node(Writer *writer, int number)
{
    g_string_append_printf(writer->out, ":n%d ", number);
}

static void write_resource(Writer *writer, int n_nodes)
{
    if (chance(writer, 88))
        put_node(writer, below(writer, n_nodes));
    else
        put_any(writer, ":p,:q,:g1,:g2,:C");
}

static void write_predicate(Writer *writer)
{
    put_any(writer, chance(writer, 94) ? ":p,:p,:p,:q,:q,:r,:v,:v,rdf:type" : ":n0,:n1");
}

/* Sums of these are exact in any order. */
static void write_literal(Writer *writer)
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

static void write_constant(Writer *writer)
{
    if (chance(writer, 40))
        write_literal(writer);
    else if (chance(writer, 92))
        write_resource(writer, USUAL_NODES);
    else
        put(writer, ":absent");
}

/* ---- Data ---- */

static void write_data_node(Writer *writer, int n_nodes, bool blanks)
{
    if (blanks && chance(writer, 12))
        put_any(writer, "_:x,_:y");
    else
        write_resource(writer, n_nodes);
}

static void write_data_triple(Writer *writer, int n_nodes, bool blanks)
{
    write_data_node(writer, n_nodes, blanks);
    size_t start = writer->out->len;
    write_predicate(writer);
    const char *predicate = writer->out->str + start;
    if (g_str_has_prefix(predicate, "rdf:type"))
        put_any(writer, ":C,:C,:D,:n0");
    else if (chance(writer, g_str_has_prefix(predicate, ":v") ? 90 : 10))
        write_literal(writer);
    else
        write_data_node(writer, n_nodes, blanks);
}

/* Each predicate leads from one layer of nodes to the next, which gives the index something to prune. */
static void write_layered_triple(Writer *writer, int n_nodes)
{
    static const char *const predicates[N_PREDICATES] = {":p", ":q", ":r"};
    int layer = below(writer, N_PREDICATES), width = n_nodes / (N_PREDICATES + 1) + 1;
    put_node(writer, layer + (N_PREDICATES + 1) * below(writer, width));
    put(writer, predicates[layer]);
    put_node(writer, layer + 1 + (N_PREDICATES + 1) * below(writer, width));
}

char *random_data(GRand *random, int scale)
{
    Writer writer = {.random = random, .out = g_string_new(NULL)};
    int n_nodes = scale * (3 + below(&writer, 8)), layered = chance(&writer, 35) ? 70 : 0,
        named = chance(&writer, 70) ? 40 : 0;
    bool blanks = chance(&writer, 40);
    for (int left = scale * (8 + below(&writer, 50)); left > 0; left--) {
        size_t start = writer.out->len;
        if (chance(&writer, layered))
            write_layered_triple(&writer, n_nodes);
        else
            write_data_triple(&writer, n_nodes, blanks);
        g_autofree char *triple = g_strdup(writer.out->str + start);
        g_string_truncate(writer.out, start);
        do {
            if (chance(&writer, named))
                g_string_append_printf(writer.out, "GRAPH :g%d { %s}\n", 1 + below(&writer, 2), triple);
            else
                g_string_append_printf(writer.out, "%s.\n", triple);
        } while (chance(&writer, named));
    }
    return finish(&writer);
}

const char *random_index_options(GRand *random)
{
    static const char *const options[] = {
        "",
        "",
        "labels=none depth=1",
        "labels=none depth=2",
        "labels=none depth=full",
        "labels=predicate depth=1",
        "labels=predicate depth=full",
        "labels=class depth=2",
        "labels=class depth=2 max-blocks=6",
        "labels=none depth=3 max-blocks=3",
    };
    return options[g_rand_int_range(random, 0, G_N_ELEMENTS(options))];
}

guint64 random_graph_count(guint64 usual)
{
    const char *given = g_getenv("SAINT_GRAPHS");
    return given ? g_ascii_strtoull(given, NULL, 10) : usual;
}

/* ---- Variables ---- */

static Variables put_variables(Writer *writer, Variables variables)
{
    for (int i = 0; i < N_VARIABLES; i++) {
        if (variables >> i & 1)
            g_string_append_printf(writer->out, "?%c ", 'a' + i);
    }
    return variables;
}

/* Any variable if `among` is empty. */
static Variables choose(Writer *writer, Variables among)
{
    for (;;) {
        Variables one = 1U << below(writer, N_VARIABLES);
        if (!among || (among & one))
            return one;
    }
}

static Variables choose_one_or_two(Writer *writer, Variables first_among, Variables second_among)
{
    Variables first = choose(writer, first_among);
    return chance(writer, 40) ? first | choose(writer, second_among) : first;
}

static Variables write_near(Writer *writer, Variables near, int percent)
{
    return put_variables(writer, choose(writer, chance(writer, percent) ? near : ALL_VARIABLES & ~near));
}

/* ---- Expressions ---- */

static void write_value(Writer *writer, Variables near, int depth)
{
    int kind = depth > 0 ? below(writer, 100) : below(writer, 55);
    if (kind < 45) {
        write_near(writer, near, 92);
        return;
    }
    if (kind < 55) {
        write_constant(writer);
        return;
    }
    put_any(writer, kind < 70   ? "("
                    : kind < 80 ? "STR (,DATATYPE (,ABS (,xsd:integer ("
                    : kind < 90 ? "COALESCE ("
                                : "IF (");
    if (kind >= 90) {
        write_condition(writer, near, depth - 1);
        put(writer, ",");
    }
    write_value(writer, near, depth - 1);
    if (kind < 70 || kind >= 80) {
        if (kind < 70)
            put_any(writer, "+,-,*");
        else
            put(writer, ",");
        write_value(writer, near, depth - 1);
    }
    put(writer, ")");
}

static void write_range(Writer *writer, Variables near)
{
    bool variable_is_first = chance(writer, 75);
    if (variable_is_first)
        write_near(writer, near, 95);
    else
        write_literal(writer);
    put_any(writer, "<,<=,>,>=,=,!=");
    if (variable_is_first)
        write_literal(writer);
    else
        write_near(writer, near, 95);
}

static void write_test(Writer *writer, Variables near)
{
    put_any(writer, "BOUND (,BOUND (,! BOUND (,! BOUND (,isIRI (,isLiteral (,! isBlank (,isNumeric (");
    write_near(writer, near, 85);
    put(writer, ")");
}

static void write_membership(Writer *writer, Variables near)
{
    write_near(writer, near, 95);
    put_any(writer, "IN (,IN (,NOT IN (");
    for (int left = below(writer, 4); left > 0; left--) {
        write_constant(writer);
        put(writer, left > 1 ? "," : "");
    }
    put(writer, ")");
}

static void write_binary_test(Writer *writer, Variables near)
{
    bool is_textual = chance(writer, 50);
    put_any(writer, is_textual ? "STRSTARTS (,REGEX (,CONTAINS (" : "sameTerm (,! sameTerm (");
    write_value(writer, near, is_textual);
    put(writer, ",");
    if (is_textual)
        put_any(writer, "\"x\",\"^x\",\"\",\"http://example.org/n\",\"^http://example.org/n1\"");
    else
        write_value(writer, near, 0);
    put(writer, ")");
}

static void write_condition(Writer *writer, Variables near, int depth)
{
    int kind = depth > 0 ? below(writer, 100) : below(writer, 65);
    if (kind < 18) {
        write_range(writer, near);
    } else if (kind < 38) {
        write_value(writer, near, MIN(depth, 1));
        put_any(writer, "=,=,!=,!=,<,>=");
        write_value(writer, near, 0);
    } else if (kind < 52) {
        write_test(writer, near);
    } else if (kind < 58) {
        write_membership(writer, near);
    } else if (kind < 65) {
        write_binary_test(writer, near);
    } else if (kind < 80) {
        put_any(writer, "(,(,! (");
        write_condition(writer, near, depth - 1);
        put_any(writer, "&&,||,||");
        write_condition(writer, near, depth - 1);
        put(writer, ")");
    } else {
        put_any(writer, "EXISTS,NOT EXISTS");
        write_group(writer, near, depth - 1);
    }
}

/* ---- Patterns ---- */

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
    Variables target = put_variables(writer, choose(writer, ALL_VARIABLES & ~taken));
    put(writer, ")");
    return target;
}

static Variables write_assignment(Writer *writer, Variables near, Variables taken, int depth)
{
    put(writer, "(");
    if (chance(writer, 20))
        write_condition(writer, near, MIN(depth, 1));
    else
        write_value(writer, near, 1);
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
    write_value(writer, near, chance(writer, 20));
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
    Variables selected = choose(head, 0);
    for (int i = 0; i < 2; i++)
        selected |= choose(head, scope);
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
        write_value(writer, scope | selected, chance(writer, 25));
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
    Variables scope = write_group(writer, near, depth);
    Writer values = {writer->random, g_string_new(NULL), 0};
    bool is_grouped = chance(writer, 25);
    if (!is_grouped && chance(writer, 6))
        scope |= write_values(&values, scope);
    Variables selected = is_grouped ? write_grouping(writer, &head, scope) : write_selection(&head, scope);
    write_order_and_slice(writer, is_grouped ? 0 : scope, selected);
    put(&head, dataset);
    g_autofree char *before = finish(&head), *after = finish(&values);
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
            bound |= write_group(writer, near, depth);
            put(writer, "UNION");
        } while (chance(writer, 15));
    } else if (kind < 64) {
        put(writer, "MINUS");
        write_group(writer, near, depth);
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
    return bound | write_group(writer, near, depth);
}

/* Returns the variables that come into scope. Those in `near` are bound close by, so they make joins. */
static Variables write_group(Writer *writer, Variables near, int depth)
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

static Writer start_query(GRand *random)
{
    return (Writer){random, g_string_new(NULL), g_rand_int_range(random, 3, 12)};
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
        write_group(&writer, 0, MOST_DEPTH);
    }
    return finish(&writer);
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
    return finish(&writer);
}

/* ---- Updates ---- */

static void write_ground_quads(Writer *writer, bool blanks)
{
    put(writer, "{");
    for (int left = 1 + below(writer, chance(writer, 80) ? 3 : 30); left > 0; left--) {
        bool is_named = chance(writer, 30);
        if (is_named)
            put_any(writer, "GRAPH :g1 {,GRAPH :g2 {");
        write_data_triple(writer, chance(writer, 70) ? USUAL_NODES : 4 * USUAL_NODES, blanks);
        put(writer, is_named ? "}" : ".");
    }
    put(writer, "}");
}

static void write_template(Writer *writer, Variables scope, bool blanks)
{
    bool is_named = chance(writer, 25);
    put_any(writer, is_named ? "{ GRAPH :g1 {,{ GRAPH :g2 {" : "{");
    for (int left = 1 + below(writer, 2); left > 0; left--) {
        if (blanks && chance(writer, 10))
            put(writer, "_:new");
        else
            write_near(writer, scope, 95);
        write_predicate(writer);
        if (chance(writer, 80))
            write_near(writer, scope, 95);
        else
            write_constant(writer);
        put(writer, ".");
    }
    put(writer, is_named ? "} }" : "}");
}

static void write_modify(Writer *writer)
{
    Writer pattern = start_query(writer->random);
    Variables scope = write_group(&pattern, 0, 1);
    g_autofree char *where = finish(&pattern);
    put(writer, chance(writer, 15) ? "WITH :g1" : "");
    bool deletes = chance(writer, 60);
    if (deletes) {
        put(writer, "DELETE");
        write_template(writer, scope, false);
    }
    if (!deletes || chance(writer, 60)) {
        put(writer, "INSERT");
        write_template(writer, scope, true);
    }
    if (chance(writer, 15))
        put_any(writer, "USING :g2,USING :g1 USING :g2,USING :g2 USING NAMED :g1");
    put(writer, "WHERE");
    put(writer, where);
}

char *random_update(GRand *random)
{
    Writer writer = start_query(random);
    int kind = below(&writer, 100);
    if (kind < 50) {
        put(&writer, kind < 35 ? "INSERT DATA" : "DELETE DATA");
        write_ground_quads(&writer, kind < 35);
    } else if (kind < 75) {
        write_modify(&writer);
    } else if (kind < 88) {
        put_any(&writer, "DELETE WHERE { :n0 ?a ?b },DELETE WHERE { ?a ?b :n1 },DELETE WHERE { ?a :p ?b . ?b :q ?c },"
                         "DELETE WHERE { ?a a :C },DELETE WHERE { GRAPH ?a { ?b :r ?c } },DELETE WHERE { :n2 :v ?a }");
    } else if (kind < 95) {
        put_any(&writer, "ADD SILENT,COPY SILENT,MOVE SILENT");
        put_any(&writer, "DEFAULT TO,:g1 TO,:g2 TO");
        put_any(&writer, "DEFAULT,:g1,:g2");
    } else {
        put_any(&writer, "CREATE SILENT GRAPH :g2,DROP SILENT GRAPH :g1,CLEAR SILENT GRAPH :g2,DROP SILENT NAMED,"
                         "CLEAR SILENT DEFAULT,CLEAR SILENT ALL");
    }
    return finish(&writer);
}
