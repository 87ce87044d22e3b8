/* Numbers variables, and knows which are in scope. */
#include "sparql/parse_state.h"

void level_enter(Level *level, Clause clause)
{
    level->clause = clause;
    level->no_aggregates = clause == CLAUSE_WHERE ? "outside SELECT, HAVING and ORDER BY" : NULL;
}

void level_open(Parser *parser, Level *level)
{
    *level = (Level){.parent = parser->level};
    level_enter(level, CLAUSE_WHERE);
    parser->level = level;
}

void level_close(Parser *parser)
{
    parser->level = parser->level->parent;
}

Variable parser_new_variable(Parser *parser, VariableKind kind, Text name)
{
    Variable variable = (Variable)parser->variables.count;
    if (variable == SPARQL_MAX_VARIABLES)
        parser_fail(parser, ERROR_LIMIT, parser_token(parser)->at,
                    "there are more variables and blank nodes than the limit of %d", SPARQL_MAX_VARIABLES);
    char made_up[sizeof "_4294967295"];
    if (!name.length)
        name = (Text){made_up, (size_t)g_snprintf(made_up, sizeof made_up, "_%u", variable)};
    APPEND(parser, parser->variables, {arena_text(parser->arena, name).data, kind});
    APPEND(parser, parser->scope.latest, 0);
    return variable;
}

bool level_sees_alias(const Level *level, Text name)
{
    return (level->clause == CLAUSE_SELECT || level->clause == CLAUSE_ORDER) && name_map_find(&level->aliases, name);
}

Variable level_variable(Parser *parser, Level *level, Text name)
{
    while (level->star && level->parent) /* SELECT * keeps nothing to itself. */
        level = level->parent;
    const NameEntry *entry = name_map_find(level_sees_alias(level, name) ? &level->aliases : &level->names, name);
    if (entry)
        return entry->value;
    Variable variable = parser_new_variable(parser, VARIABLE_NAMED, name);
    name_map_add(parser, &level->names, (NameEntry){.name = name, .value = variable});
    return variable;
}

Variable parse_variable(Parser *parser)
{
    if (!parser_at(parser, TOKEN_VARIABLE))
        parser_expected(parser, "a variable");
    Variable variable = level_variable(parser, parser->level, parser_token(parser)->text);
    parser_advance(parser);
    return variable;
}

Text parser_variable_name(const Parser *parser, Variable variable)
{
    return text_of(parser->variables.items[variable].name);
}

void scope_add(Parser *parser, Variable variable)
{
    ScopeLog *log = &parser->scope;
    APPEND(parser, log->entries, {variable, log->latest.items[variable]});
    log->latest.items[variable] = log->entries.count;
}

void scope_rewind(Parser *parser, size_t mark)
{
    ScopeLog *log = &parser->scope;
    while (log->entries.count > mark) {
        ScopeEntry entry = log->entries.items[--log->entries.count];
        log->latest.items[entry.variable] = entry.previous;
    }
}

VariableList scope_list(Parser *parser, size_t mark)
{
    VECTOR(Variable) list = {0};
    for (size_t i = mark; i < parser->scope.entries.count; i++) {
        ScopeEntry entry = parser->scope.entries.items[i];
        if (entry.previous <= mark)
            APPEND(parser, list, entry.variable);
    }
    return (VariableList){list.items, (uint32_t)list.count};
}

void scope_require_new(Parser *parser, size_t mark, Variable variable, const char *at)
{
    if (scope_has(parser, mark, variable))
        parser_fail(parser, ERROR_SYNTAX, at, "?%s is already in scope; AS needs a new variable",
                    parser_quote(parser, parser_variable_name(parser, variable)));
}
