/* Calls every released function, with every released operator. */
#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "c_declarations.h"

static I is3;

static N parse(T text) { return isat3_node_create_from_string(is3, text); }
static N number(double value) { return isat3_node_create_constant_float(is3, value); }
static N truth(int value) { return value ? isat3_node_create_constant_true(is3) : isat3_node_create_constant_false(is3); }
static N unary(U operation, N a) { return isat3_node_create_unary_operation(is3, operation, a); }
static N binary(U operation, N a, N b) { return isat3_node_create_binary_operation(is3, operation, a, b); }

static void decides(N formula, int expected) {
    U result = isat3_solve_expr(is3, formula, 0);
    assert(expected ? isat3_result_contains_solution(result) : result == ISAT3_RESULT_UNSAT);
}

static void is_near(N term, double value) {
    decides(binary(ISAT3_NODE_BOP_GREATER, term, number(value - 1e-6)), 1);
    decides(binary(ISAT3_NODE_BOP_LESS, term, number(value + 1e-6)), 1);
}

static void instances(void) {
    void *memory = malloc(isat3_get_struct_size()), *settings_memory = malloc(isat3_settings_get_struct_size());
    S settings = isat3_settings_init(settings_memory);
    isat3_settings_set_msw(settings, 0.01);
    isat3_settings_set_mpr(settings, 0.001);
    isat3_settings_set_problem_type(settings, ISAT3_PROBLEM_TYPE_WSA);
    isat3_settings_set_trace_file(settings, "first.trace");
    I all[] = {
        isat3_init(memory),
        isat3_init_with_settings(NULL, settings),
        isat3_init_with_msw_mpr(NULL, 0.1, 0.01),
        isat3_init_with_problem_type(NULL, ISAT3_PROBLEM_TYPE_NONE),
        isat3_init_with_problem_type_and_trace_file(NULL, ISAT3_PROBLEM_TYPE_GENERIC, "second.trace"),
        isat3_init_with_problem_type_and_trace_file_and_msw_mpr(NULL, ISAT3_PROBLEM_TYPE_OPEN_FAULTS, "third.trace", 1, 1),
    };
    isat3_settings_deinit(settings);
    assert(all[0] == memory);
    for (size_t i = 0; i < sizeof all / sizeof *all; i++) {
        is3 = all[i];
        assert(isat3_solve_expr(is3, truth(1), 0) == ISAT3_RESULT_SAT && !*isat3_get_last_error(is3));
        isat3_deinit(is3);
    }
    free(memory);
    free(settings_memory);
    char line[80];
    FILE *trace = fopen("first.trace", "r");
    assert(trace && fgets(line, sizeof line, trace) && !strcmp(line, "isat3_solve_expr: SATISFIABLE\n") && !fclose(trace));
    assert(!isat3_init_with_msw_mpr(NULL, -1, 0) && *isat3_get_last_error(NULL));
}

/* The tables are in the order of the operators' codes. */
static void operators(void) {
    double of_two[] = {2, -2, sin(2), cos(2), exp(2), 4, 100, log(2), 1, log10(2)};
    for (U op = ISAT3_NODE_UOP_ABS; op <= ISAT3_NODE_UOP_LOG10; op++)
        is_near(unary(op, number(2)), of_two[op - ISAT3_NODE_UOP_ABS]);
    decides(unary(ISAT3_NODE_UOP_NOT, truth(1)), 0);
    T truths[] = {"0001", "1110", "0111", "1000", "0110", "1001", "1101", "1001", /* < */ "0100", "1101", "0010", "1011",
                  "1001", "0110"};
    for (U op = ISAT3_NODE_BOP_AND; op <= ISAT3_NODE_BOP_NOT_EQUAL; op++)
        for (int row = 0; row < 4; row++) {
            N formula = op < ISAT3_NODE_BOP_LESS ? binary(op, truth(row / 2), truth(row % 2))
                                                 : binary(op, number(row / 2), number(row % 2));
            decides(formula, truths[op - ISAT3_NODE_BOP_AND][row] == '1');
        }
    double of_eight_and_three[] = {3, 8, 11, 5, 24, 512, 2};
    for (U op = ISAT3_NODE_BOP_MIN; op <= ISAT3_NODE_BOP_ROOT; op++)
        is_near(binary(op, number(8), isat3_node_create_constant_integer(is3, 3)),
                of_eight_and_three[op - ISAT3_NODE_BOP_MIN]);
    for (U op = ISAT3_NODE_NOP_AND; op <= ISAT3_NODE_NOP_XNOR; op++)
        decides(isat3_node_create_ternary_operation(is3, op, truth(1), truth(1), truth(0)),
                "011001"[op - ISAT3_NODE_NOP_AND] == '1');
    N t = number(2);
    is_near(isat3_node_create_quaternary_operation(is3, ISAT3_NODE_NOP_ADD, t, t, t, t), 8);
    is_near(isat3_node_create_quinary_operation(is3, ISAT3_NODE_NOP_MULT, t, t, t, t, t), 32);
    is_near(isat3_node_create_senary_operation(is3, ISAT3_NODE_NOP_ADD, t, t, t, t, t, t), 12);
    is_near(isat3_node_create_septenary_operation(is3, ISAT3_NODE_NOP_ADD, t, t, t, t, t, t, t), 14);
    is_near(isat3_node_create_octary_operation(is3, ISAT3_NODE_NOP_ADD, t, t, t, t, t, t, t, t), 16);
    is_near(isat3_node_create_nonary_operation(is3, ISAT3_NODE_NOP_ADD, t, t, t, t, t, t, t, t, t), 18);
}

static void solving(void) {
    N p = isat3_node_create_variable_boole(is3, "p"), n = isat3_node_create_variable_integer(is3, "n", 0, 9);
    N x = isat3_node_create_variable_float(is3, "x", 0, 1);
    assert(!strcmp(isat3_node_get_variable_name(is3, n), "n"));
    N next = binary(ISAT3_NODE_BOP_ADD, n, number(1));
    assert(isat3_node_create_define(is3, "next", next));
    N trans = binary(ISAT3_NODE_BOP_EQUAL, unary(ISAT3_NODE_UOP_PRIME, n), next), init = parse("n = 2;");
    isat3_node_destroy(is3, next);

    U result = isat3_solve_bmc(is3, init, trans, parse("next = 6;"), 0, ISAT3_MAX_TFRAME, 0);
    assert(result >= ISAT3_RESULT_UNSAFE_WITH_ALL && isat3_get_tframe(is3) == 3 && isat3_get_lower_bound(is3, n, 1) == 3);
    assert(isat3_solve_bmc(is3, init, trans, parse("n = 5;"), 1, 2, 0) == ISAT3_RESULT_UNKNOWN);
    assert(isat3_solve_bmc(is3, init, trans, parse("n = 0;"), 0, 99, 0) == ISAT3_RESULT_SAFE);

    isat3_add_constraint(is3, parse("3 * x = 1; p;"));
    isat3_push_btpoint_name(is3, "base");
    isat3_push_btpoint(is3);
    isat3_add_constraint(is3, parse("!p;"));
    assert(isat3_solve_constraints(is3, 0) == ISAT3_RESULT_UNSATISFIABLE);
    isat3_pop_btpoint(is3, 1);
    assert(!parse("undeclared;") && strstr(isat3_get_last_error(is3), "undeclared"));
    isat3_add_constraint(is3, NULL);
    assert(isat3_solve_constraints(is3, 0) == ISAT3_RESULT_UNKNOWN);
    isat3_pop_btpoint_name(is3, "base");
    assert(isat3_solve_constraints(is3, 600000000) == ISAT3_RESULT_SAT_WITH_SOME && isat3_get_tframe(is3) == 0);
    assert(isat3_get_truth_value(is3, p, 0) == I3_TRUTHVAL_TRUE && isat3_get_truth_value(is3, x, 0) == I3_TRUTHVAL_UNDEF);
    assert(isat3_get_lower_bound(is3, x, 0) == 1.0 / 3 && isat3_get_upper_bound(is3, x, 0) == nextafter(1.0 / 3, 1));
    assert(isat3_is_lower_bound_strict(is3, x, 0) == I3_BOOL_TRUE && isat3_is_upper_bound_strict(is3, x, 0));

    N single = isat3_node_create_variable_cl_float(is3, "f"), wide = isat3_node_create_variable_cl_double(is3, "d");
    decides(parse("cl_isnan(f); cl_isnan(d);"), 1);
    assert(isnan(isat3_get_lower_bound(is3, single, 0)) && isnan(isat3_get_upper_bound(is3, wide, 0)));
}

static void results(void) {
    T words[] = {"UNKNOWN", "UNSATISFIABLE", "SATISFIABLE", "SATISFIABLE [satisfiable with all", "SATISFIABLE [satisfiable with some",
                 "CANDIDATE SOLUTION", "SAFE", "UNSAFE", "UNSAFE [target is reachable with all", "UNSAFE [target is reachable with some"};
    for (U code = 1; code <= 10; code++) {
        assert(!strncmp(isat3_get_result_string(code), words[code - 1], strlen(words[code - 1])));
        assert(isat3_result_contains_solution(code) == ("0011100111"[code - 1] == '1'));
        assert(isat3_result_contains_possible_solution(code) == (code == ISAT3_RESULT_CAND_SOL));
    }
}

int main(void) {
    isat3_setup();
    assert(*isat3_get_version_string());
    instances();
    is3 = isat3_init(NULL);
    operators();
    solving();
    results();
    isat3_deinit(is3);
    isat3_cleanup();
    return 0;
}
