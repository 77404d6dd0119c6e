/* Every kind of misuse gives an error value and a message, and leaves the instance usable. */
#include <assert.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "isat3.h"

#define SAYS(is3, text) assert(strstr(isat3_get_last_error(is3), text))

static void *count_up(void *limit)
{
    struct isat3 *is3 = isat3_init_with_msw_mpr(NULL, 0.01, 0.001);
    struct isat3_node *n = isat3_node_create_variable_integer(is3, "n", 0, 1000000000);
    struct isat3_node *end = isat3_node_create_constant_integer(is3, *(int *)limit);
    struct isat3_node *target = isat3_node_create_binary_operation(is3, ISAT3_NODE_BOP_EQUAL, n, end);
    struct isat3_node *init = isat3_node_create_from_string(is3, "n = 0;");
    struct isat3_node *trans = isat3_node_create_from_string(is3, "n' = n + 1;");
    if (*(int *)limit > 1000) {
        assert(isat3_solve_bmc(is3, init, trans, target, 0, ISAT3_MAX_TFRAME, 1000) == ISAT3_RESULT_UNKNOWN);
    } else {
        assert(isat3_solve_bmc(is3, init, trans, target, 0, ISAT3_MAX_TFRAME, 0) == ISAT3_RESULT_UNSAFE_WITH_ALL);
        assert(isat3_get_tframe(is3) == *(int *)limit && isnan(isat3_get_lower_bound(is3, n, *(int *)limit + 1)));
    }
    isat3_deinit(is3);
    return NULL;
}

int main(void)
{
    char *memory = malloc(isat3_get_struct_size() + 1);
    struct isat3_settings *settings = isat3_settings_init(NULL);
    isat3_settings_set_msw(settings, -1);
    assert(!isat3_init_with_settings(NULL, settings));
    SAYS(NULL, "msw");
    isat3_settings_set_msw(settings, 0.5);
    struct isat3 *is3 = isat3_init_with_settings((struct isat3 *)(memory + 1), settings), *other = isat3_init(NULL);
    isat3_settings_deinit(settings);

    struct isat3_node *x = isat3_node_create_variable_float(is3, "x", 0, 1), *b = isat3_node_create_variable_boole(is3, "b");
    assert(!isat3_node_create_constant_true(NULL) && isat3_solve_constraints(NULL, 0) == ISAT3_RESULT_UNKNOWN);
    assert(!isat3_node_create_from_string(is3, NULL) && !isat3_node_create_variable_boole(is3, "x"));
    assert(!isat3_node_create_variable_float(is3, "y", 1, 0) && !isat3_node_create_constant_float(is3, NAN));
    assert(!isat3_node_create_unary_operation(is3, 0x7f, x) && !isat3_node_create_unary_operation(is3, ISAT3_NODE_UOP_NOT, x));
    assert(!isat3_node_create_binary_operation(is3, ISAT3_NODE_BOP_POWER, x, x));
    assert(!isat3_node_create_unary_operation(other, ISAT3_NODE_UOP_NOT, b));
    SAYS(other, "another instance");
    assert(isat3_solve_expr(is3, isat3_node_create_from_string(is3, "x' > 0;"), 0) == ISAT3_RESULT_UNKNOWN);
    SAYS(is3, "prime");
    assert(isat3_solve_expr(is3, isat3_node_create_from_string(is3, "x > 1;"), 0) == ISAT3_RESULT_UNSAT);
    assert(isnan(isat3_get_upper_bound(is3, x, 0)) && isat3_get_truth_value(is3, b, 0) == I3_TRUTHVAL_UNDEF);
    SAYS(is3, "no values");

    isat3_pop_btpoint(is3, 1);
    SAYS(is3, "backtrack");
    isat3_push_btpoint_name(is3, "outer");
    isat3_push_btpoint(is3);
    isat3_add_constraint(is3, NULL);
    assert(isat3_solve_constraints(is3, 0) == ISAT3_RESULT_UNKNOWN);
    isat3_pop_btpoint_name(is3, "outer");
    struct isat3_node *f = isat3_node_create_variable_cl_float(is3, "f");
    isat3_add_constraint(is3, isat3_node_create_from_string(is3, "cl_equal(cl_add(f, f), cl_float_constant(3));"));
    isat3_add_constraint(is3, isat3_node_create_ternary_operation(is3, ISAT3_NODE_NOP_XOR, b, b, b));
    assert(isat3_result_contains_solution(isat3_solve_constraints(is3, 0)));
    assert(isat3_get_lower_bound(is3, f, 0) == 1.5 && isat3_get_truth_value(is3, b, 0) == I3_TRUTHVAL_TRUE);
    isat3_deinit(is3);
    isat3_deinit(other);
    isat3_deinit(NULL);
    free(memory);

    int limits[3] = {20, 50, 999999999};
    pthread_t threads[3];
    for (int i = 0; i < 3; i++) pthread_create(&threads[i], NULL, count_up, &limits[i]);
    for (int i = 0; i < 3; i++) pthread_join(threads[i], NULL);
    assert(signal(SIGALRM, SIG_DFL) == SIG_DFL && signal(SIGINT, SIG_DFL) <= SIG_IGN);
    return 0;
}
