/* Random update operations. */
#include "tests/support/random_sparql.h"
#include "tests/support/random_writer.h"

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
    Variables scope = write_any_group(&pattern, 0, 1);
    g_autofree char *where = finish_text(&pattern);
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
    return finish_text(&writer);
}
