/* A tour of libisat3: a single formula, model checking, and backtrack points.
 *
 *     cc example.c $(pkg-config --cflags --libs isat3)
 */
#include <stdio.h>

#include "isat3.h"

static void print_value(struct isat3 *is3, struct isat3_node *variable, i3_tframe_t step)
{
    printf("  %s@%d in %c%g, %g%c\n", isat3_node_get_variable_name(is3, variable), step,
           isat3_is_lower_bound_strict(is3, variable, step) ? '(' : '[', isat3_get_lower_bound(is3, variable, step),
           isat3_get_upper_bound(is3, variable, step), isat3_is_upper_bound_strict(is3, variable, step) ? ')' : ']');
}

/* x * x = 2, built from nodes. */
static void single_formula(void)
{
    struct isat3 *is3 = isat3_init(NULL);
    struct isat3_node *x = isat3_node_create_variable_float(is3, "x", 0, 10);
    struct isat3_node *square = isat3_node_create_binary_operation(is3, ISAT3_NODE_BOP_MULT, x, x);
    struct isat3_node *two = isat3_node_create_constant_integer(is3, 2);
    struct isat3_node *equation = isat3_node_create_binary_operation(is3, ISAT3_NODE_BOP_EQUAL, square, two);
    isat3_node_destroy(is3, square);
    isat3_node_destroy(is3, two);

    i3_type_t result = isat3_solve_expr(is3, equation, 0);
    puts(isat3_get_result_string(result));
    if (isat3_result_contains_solution(result)) {
        print_value(is3, x, 0);
    }
    isat3_deinit(is3);
}

/* When does a doubling level pass 5? */
static void model_checking(void)
{
    struct isat3 *is3 = isat3_init(NULL);
    struct isat3_node *level = isat3_node_create_variable_float(is3, "level", 0, 100);
    struct isat3_node *init = isat3_node_create_from_string(is3, "level = 1.5;");
    struct isat3_node *trans = isat3_node_create_from_string(is3, "level' = 2 * level;");
    struct isat3_node *target = isat3_node_create_from_string(is3, "level > 5;");

    i3_type_t result = isat3_solve_bmc(is3, init, trans, target, 0, ISAT3_MAX_TFRAME, 60000000);
    puts(isat3_get_result_string(result));
    for (i3_tframe_t step = 0; isat3_result_contains_solution(result) && step <= isat3_get_tframe(is3); step++) {
        print_value(is3, level, step);
    }
    isat3_deinit(is3);
}

static void backtrack_points(void)
{
    struct isat3 *is3 = isat3_init(NULL);
    struct isat3_node *n = isat3_node_create_variable_integer(is3, "n", -20, 20);
    isat3_add_constraint(is3, isat3_node_create_from_string(is3, "n^3 = 343;"));

    isat3_push_btpoint(is3);
    isat3_add_constraint(is3, isat3_node_create_from_string(is3, "n < 0;"));
    puts(isat3_get_result_string(isat3_solve_constraints(is3, 0)));
    isat3_pop_btpoint(is3, 1);

    puts(isat3_get_result_string(isat3_solve_constraints(is3, 0)));
    print_value(is3, n, 0);

    if (isat3_node_create_from_string(is3, "m > 0;") == NULL) {
        puts(isat3_get_last_error(is3));
    }
    isat3_deinit(is3);
}

int main(void)
{
    isat3_setup();
    single_formula();
    model_checking();
    backtrack_points();
    isat3_cleanup();
    return 0;
}
