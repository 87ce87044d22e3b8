/* Random values and conditions. */
#include "tests/support/random_writer.h"

static void write_two_values(Writer *writer, Variables near, int depth)
{
    write_any_value(writer, near, depth);
    put(writer, ",");
    write_any_value(writer, near, depth);
}

void write_any_value(Writer *writer, Variables near, int depth)
{
    int kind = depth > 0 ? below(writer, 100) : below(writer, 55);
    if (kind < 45) {
        write_near(writer, near, 92);
    } else if (kind < 55) {
        write_constant(writer);
    } else if (kind < 70) {
        put(writer, "(");
        write_any_value(writer, near, depth - 1);
        put_any(writer, "+,-,*");
        write_any_value(writer, near, depth - 1);
        put(writer, ")");
    } else if (kind < 80) {
        put_any(writer, "STR (,DATATYPE (,ABS (,xsd:integer (");
        write_any_value(writer, near, depth - 1);
        put(writer, ")");
    } else if (kind < 90) {
        put(writer, "COALESCE (");
        write_two_values(writer, near, depth - 1);
        put(writer, ")");
    } else {
        put(writer, "IF (");
        write_condition(writer, near, depth - 1);
        put(writer, ",");
        write_two_values(writer, near, depth - 1);
        put(writer, ")");
    }
}

static void write_range(Writer *writer, Variables near)
{
    bool variable_is_first = chance(writer, 75);
    if (variable_is_first)
        write_near(writer, near, 95);
    else
        write_any_literal(writer);
    put_any(writer, "<,<=,>,>=,=,!=");
    if (variable_is_first)
        write_any_literal(writer);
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
    write_any_value(writer, near, is_textual);
    put(writer, ",");
    if (is_textual)
        put_any(writer, "\"x\",\"^x\",\"\",\"http://example.org/n\",\"^http://example.org/n1\"");
    else
        write_any_value(writer, near, 0);
    put(writer, ")");
}

void write_condition(Writer *writer, Variables near, int depth)
{
    int kind = depth > 0 ? below(writer, 100) : below(writer, 65);
    if (kind < 18) {
        write_range(writer, near);
    } else if (kind < 38) {
        write_any_value(writer, near, MIN(depth, 1));
        put_any(writer, "=,=,!=,!=,<,>=");
        write_any_value(writer, near, 0);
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
        write_any_group(writer, near, depth - 1);
    }
}
