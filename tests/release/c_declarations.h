/* Every released constant, type and function, in plain C, so that compiled clients keep working too. */
#include <isat3.h>
#include <isat3types.h>

typedef struct isat3 *I;
typedef struct isat3_node *N;
typedef struct isat3_settings *S;
typedef const char *T;
typedef uint32_t U;

#define CONSTANT(name, value) _Static_assert(name == value, #name)
#define TYPE(name, plain) _Static_assert(_Generic((name *)0, plain *: 1, default: 0), #name)
#define FUNCTION(result, name, ...) result (*const released_##name)(__VA_ARGS__) = name

CONSTANT(I3_BOOL_FALSE, 0); CONSTANT(I3_BOOL_TRUE, 1); CONSTANT(I3_TRUTHVAL_FALSE, 0); CONSTANT(I3_TRUTHVAL_TRUE, 1);
CONSTANT(I3_TRUTHVAL_UNDEF, 2); CONSTANT(ISAT3_MAX_TFRAME, 1000000000); CONSTANT(ISAT3_PROBLEM_TYPE_NONE, 0);
CONSTANT(ISAT3_PROBLEM_TYPE_GENERIC, 1); CONSTANT(ISAT3_PROBLEM_TYPE_OPEN_FAULTS, 2);
CONSTANT(ISAT3_PROBLEM_TYPE_WSA, 3); CONSTANT(ISAT3_RESULT_UNKNOWN, 1); CONSTANT(ISAT3_RESULT_UNSATISFIABLE, 2);
CONSTANT(ISAT3_RESULT_SATISFIABLE, 3); CONSTANT(ISAT3_RESULT_SATISFIABLE_WITH_ALL, 4);
CONSTANT(ISAT3_RESULT_SATISFIABLE_WITH_SOME, 5); CONSTANT(ISAT3_RESULT_CANDIDATE_SOLUTION, 6);
CONSTANT(ISAT3_RESULT_SAFE, 7); CONSTANT(ISAT3_RESULT_UNSAFE, 8); CONSTANT(ISAT3_RESULT_UNSAFE_WITH_ALL, 9);
CONSTANT(ISAT3_RESULT_UNSAFE_WITH_SOME, 10); CONSTANT(ISAT3_RESULT_UNSAT, 2); CONSTANT(ISAT3_RESULT_SAT, 3);
CONSTANT(ISAT3_RESULT_SAT_WITH_ALL, 4); CONSTANT(ISAT3_RESULT_SAT_WITH_SOME, 5); CONSTANT(ISAT3_RESULT_CAND_SOL, 6);
CONSTANT(ISAT3_NODE_UOP_PRIME, 0x01); CONSTANT(ISAT3_NODE_UOP_NOT, 0x02); CONSTANT(ISAT3_NODE_UOP_ABS, 0x03);
CONSTANT(ISAT3_NODE_UOP_MINUS, 0x04); CONSTANT(ISAT3_NODE_UOP_SIN, 0x05); CONSTANT(ISAT3_NODE_UOP_COS, 0x06);
CONSTANT(ISAT3_NODE_UOP_EXP, 0x07); CONSTANT(ISAT3_NODE_UOP_EXP2, 0x08); CONSTANT(ISAT3_NODE_UOP_EXP10, 0x09);
CONSTANT(ISAT3_NODE_UOP_LOG, 0x0a); CONSTANT(ISAT3_NODE_UOP_LOG2, 0x0b); CONSTANT(ISAT3_NODE_UOP_LOG10, 0x0c);
CONSTANT(ISAT3_NODE_BOP_AND, 0x10); CONSTANT(ISAT3_NODE_BOP_NAND, 0x11); CONSTANT(ISAT3_NODE_BOP_OR, 0x12);
CONSTANT(ISAT3_NODE_BOP_NOR, 0x13); CONSTANT(ISAT3_NODE_BOP_XOR, 0x14); CONSTANT(ISAT3_NODE_BOP_XNOR, 0x15);
CONSTANT(ISAT3_NODE_BOP_IMPLIES, 0x16); CONSTANT(ISAT3_NODE_BOP_IFF, 0x17); CONSTANT(ISAT3_NODE_BOP_LESS, 0x18);
CONSTANT(ISAT3_NODE_BOP_LESS_EQUAL, 0x19); CONSTANT(ISAT3_NODE_BOP_GREATER, 0x1a);
CONSTANT(ISAT3_NODE_BOP_GREATER_EQUAL, 0x1b); CONSTANT(ISAT3_NODE_BOP_EQUAL, 0x1c);
CONSTANT(ISAT3_NODE_BOP_NOT_EQUAL, 0x1d); CONSTANT(ISAT3_NODE_BOP_MIN, 0x1e); CONSTANT(ISAT3_NODE_BOP_MAX, 0x1f);
CONSTANT(ISAT3_NODE_BOP_ADD, 0x20); CONSTANT(ISAT3_NODE_BOP_SUB, 0x21); CONSTANT(ISAT3_NODE_BOP_MULT, 0x22);
CONSTANT(ISAT3_NODE_BOP_POWER, 0x23); CONSTANT(ISAT3_NODE_BOP_ROOT, 0x24); CONSTANT(ISAT3_NODE_BOP_MUL, 0x22);
CONSTANT(ISAT3_NODE_NOP_AND, 0x30); CONSTANT(ISAT3_NODE_NOP_NAND, 0x31); CONSTANT(ISAT3_NODE_NOP_OR, 0x32);
CONSTANT(ISAT3_NODE_NOP_NOR, 0x33); CONSTANT(ISAT3_NODE_NOP_XOR, 0x34); CONSTANT(ISAT3_NODE_NOP_XNOR, 0x35);
CONSTANT(ISAT3_NODE_NOP_ADD, 0x36); CONSTANT(ISAT3_NODE_NOP_MULT, 0x37);

TYPE(i3_type_t, uint32_t); TYPE(i3_bool_t, uint32_t); TYPE(i3_truthval_t, uint32_t); TYPE(i3_u32_t, uint32_t);
TYPE(i3_tframe_t, int32_t); TYPE(i3_count_t, int32_t); TYPE(i3_s32_t, int32_t); TYPE(i3_usecs_t, int64_t);
TYPE(i3_s64_t, int64_t); TYPE(i3_memsize_t, long); TYPE(i3_double_t, double); TYPE(i3_char_t, char);
TYPE(i3_int_t, int); TYPE(i3_void_t, void);

FUNCTION(void, isat3_setup, void);
FUNCTION(void, isat3_cleanup, void);
FUNCTION(T, isat3_get_version_string, void);
FUNCTION(long, isat3_settings_get_struct_size, void);
FUNCTION(S, isat3_settings_init, S);
FUNCTION(void, isat3_settings_deinit, S);
FUNCTION(void, isat3_settings_set_msw, S, double);
FUNCTION(void, isat3_settings_set_mpr, S, double);
FUNCTION(void, isat3_settings_set_problem_type, S, U);
FUNCTION(void, isat3_settings_set_trace_file, S, T);
FUNCTION(long, isat3_get_struct_size, void);
FUNCTION(I, isat3_init, I);
FUNCTION(I, isat3_init_with_settings, I, S);
FUNCTION(I, isat3_init_with_msw_mpr, I, double, double);
FUNCTION(I, isat3_init_with_problem_type, I, U);
FUNCTION(I, isat3_init_with_problem_type_and_trace_file, I, U, T);
FUNCTION(I, isat3_init_with_problem_type_and_trace_file_and_msw_mpr, I, U, T, double, double);
FUNCTION(void, isat3_deinit, I);
FUNCTION(T, isat3_get_last_error, I);
FUNCTION(N, isat3_node_create_variable_boole, I, T);
FUNCTION(N, isat3_node_create_variable_integer, I, T, int32_t, int32_t);
FUNCTION(N, isat3_node_create_variable_float, I, T, double, double);
FUNCTION(N, isat3_node_create_variable_cl_float, I, T);
FUNCTION(N, isat3_node_create_variable_cl_double, I, T);
FUNCTION(N, isat3_node_create_constant_true, I);
FUNCTION(N, isat3_node_create_constant_false, I);
FUNCTION(N, isat3_node_create_constant_integer, I, int32_t);
FUNCTION(N, isat3_node_create_constant_float, I, double);
FUNCTION(N, isat3_node_create_define, I, T, N);
FUNCTION(N, isat3_node_create_from_string, I, T);
FUNCTION(N, isat3_node_create_unary_operation, I, U, N);
FUNCTION(N, isat3_node_create_binary_operation, I, U, N, N);
FUNCTION(N, isat3_node_create_ternary_operation, I, U, N, N, N);
FUNCTION(N, isat3_node_create_quaternary_operation, I, U, N, N, N, N);
FUNCTION(N, isat3_node_create_quinary_operation, I, U, N, N, N, N, N);
FUNCTION(N, isat3_node_create_senary_operation, I, U, N, N, N, N, N, N);
FUNCTION(N, isat3_node_create_septenary_operation, I, U, N, N, N, N, N, N, N);
FUNCTION(N, isat3_node_create_octary_operation, I, U, N, N, N, N, N, N, N, N);
FUNCTION(N, isat3_node_create_nonary_operation, I, U, N, N, N, N, N, N, N, N, N);
FUNCTION(void, isat3_node_destroy, I, N);
FUNCTION(T, isat3_node_get_variable_name, I, N);
FUNCTION(U, isat3_solve_expr, I, N, int64_t);
FUNCTION(U, isat3_solve_bmc, I, N, N, N, int32_t, int32_t, int64_t);
FUNCTION(void, isat3_add_constraint, I, N);
FUNCTION(U, isat3_solve_constraints, I, int64_t);
FUNCTION(void, isat3_push_btpoint, I);
FUNCTION(void, isat3_pop_btpoint, I, int32_t);
FUNCTION(void, isat3_push_btpoint_name, I, T);
FUNCTION(void, isat3_pop_btpoint_name, I, T);
FUNCTION(T, isat3_get_result_string, U);
FUNCTION(U, isat3_result_contains_solution, U);
FUNCTION(U, isat3_result_contains_possible_solution, U);
FUNCTION(int32_t, isat3_get_tframe, I);
FUNCTION(U, isat3_get_truth_value, I, N, int32_t);
FUNCTION(double, isat3_get_lower_bound, I, N, int32_t);
FUNCTION(double, isat3_get_upper_bound, I, N, int32_t);
FUNCTION(U, isat3_is_lower_bound_strict, I, N, int32_t);
FUNCTION(U, isat3_is_upper_bound_strict, I, N, int32_t);
